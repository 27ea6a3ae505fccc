NAME seed
OBJSENSE
 MAX
ROWS
 N cost
 N other
 E even
 G floor
 L cap
COLUMNS
 m 'MARKER' 'INTORG'
 x cost 1 even 2
 m 'MARKER' 'INTEND'
 y floor 1 cap 3
 z other 1 cap -1
RHS
 b even 4 cost 1
 c cap 9
RANGES
 r even -1 floor 2
BOUNDS
 UP s x -1
 MI s y
 BV s z
 FX s y 2
 SC s z 4
ENDATA
