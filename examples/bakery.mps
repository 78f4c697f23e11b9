* Trays of bread and cake, and kilos of crumbs, from one oven and one sack of flour.
NAME bakery
OBJSENSE
 MAX
ROWS
 N profit
 L oven
 L flour
COLUMNS
 whole 'MARKER' 'INTORG'
 bread profit 14 oven 0.75
 bread flour 4
 cake profit 23 oven 1.5
 cake flour 2.5
 whole 'MARKER' 'INTEND'
 crumbs profit 0.5 flour 1
RHS
 today oven 10 flour 35
BOUNDS
 UP today bread 12
 UP today cake 12
ENDATA
