\ A furnace runs hot or idles, and an order needs a heat between the two.
Minimize
 fuel: heat
Subject To
 hot: fired = 1 -> heat >= 800
 idle: fired = 0 -> heat <= 200
 order: heat >= 300
 lining: heat <= 600
Binaries
 fired
End
