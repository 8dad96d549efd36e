\ A juice plant's autumn: thousands of litres, hours, tonnes of fruit, and profit in euros.
\ Juice that is made in one month can wait in the tanks for the next.
Maximize
 profit: 620 sell_apple_sep + 650 sell_apple_oct + 700 sell_apple_nov
  + 760 sell_pear_sep + 780 sell_pear_oct + 850 sell_pear_nov
  - 310 make_apple_sep - 290 make_apple_oct - 360 make_apple_nov
  - 400 make_pear_sep - 410 make_pear_oct - 520 make_pear_nov
  - 25 keep_apple_sep - 25 keep_apple_oct - 25 keep_pear_sep - 25 keep_pear_oct
Subject To
 stock_apple_sep: make_apple_sep - sell_apple_sep - keep_apple_sep = 0
 stock_apple_oct: keep_apple_sep + make_apple_oct - sell_apple_oct - keep_apple_oct = 0
 stock_apple_nov: keep_apple_oct + make_apple_nov - sell_apple_nov = 0
 stock_pear_sep: make_pear_sep - sell_pear_sep - keep_pear_sep = 0
 stock_pear_oct: keep_pear_sep + make_pear_oct - sell_pear_oct - keep_pear_oct = 0
 stock_pear_nov: keep_pear_oct + make_pear_nov - sell_pear_nov = 0
 press_sep: 1.2 make_apple_sep + 1.7 make_pear_sep <= 300
 press_oct: 1.2 make_apple_oct + 1.7 make_pear_oct <= 320
 press_nov: 1.2 make_apple_nov + 1.7 make_pear_nov <= 160
 harvest_apple: 1.45 make_apple_sep + 1.45 make_apple_oct + 1.55 make_apple_nov <= 600
 harvest_pear: 1.6 make_pear_sep + 1.6 make_pear_oct + 1.8 make_pear_nov <= 330
 tanks_sep: keep_apple_sep + keep_pear_sep <= 90
 tanks_oct: keep_apple_oct + keep_pear_oct <= 110
 contract: sell_apple_sep + sell_apple_oct + sell_apple_nov >= 360
Bounds
 sell_apple_sep <= 130
 sell_apple_oct <= 150
 sell_apple_nov <= 190
 sell_pear_sep <= 60
 sell_pear_oct <= 75
 sell_pear_nov <= 95
End
