NAME          fixed
ROWS
 N  my cost
 L  row one
COLUMNS
    col a     my cost             1.   row one             2.
RHS
              row one             3.
BOUNDS
 FR           col a
ENDATA
