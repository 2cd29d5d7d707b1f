# What the launch files and the images run unless given another scenario.
# Two bays change to the opposite corners, so all routes cross; two shelves swap places; four stay.
version: 1
grid:
  - "..........."
  - "..........."
  - "..........."
  - ".....@....."
  - "..........."
  - ".....@....."
  - "..........."
  - "..........."
  - "..........."
robots:
  - {name: agv-1, at: [0, 0]}
  - {name: agv-2, at: [10, 0]}
  - {name: agv-3, at: [0, 8]}
  - {name: agv-4, at: [10, 8]}
shelves:
  - {name: A1, at: [1, 1], to: [8, 5]}
  - {name: A2, at: [2, 1], to: [9, 5]}
  - {name: A3, at: [1, 2], to: [8, 6]}
  - {name: A4, at: [2, 2], to: [9, 6]}
  - {name: A5, at: [1, 3], to: [8, 7]}
  - {name: A6, at: [2, 3], to: [9, 7]}
  - {name: B1, at: [8, 1], to: [1, 5]}
  - {name: B2, at: [9, 1], to: [2, 5]}
  - {name: B3, at: [8, 2], to: [1, 6]}
  - {name: B4, at: [9, 2], to: [2, 6]}
  - {name: B5, at: [8, 3], to: [1, 7]}
  - {name: B6, at: [9, 3], to: [2, 7]}
  - {name: C1, at: [5, 0], to: [5, 8]}
  - {name: C2, at: [5, 8], to: [5, 0]}
  - {name: D1, at: [0, 4]}
  - {name: D2, at: [10, 4]}
  - {name: D3, at: [5, 2]}
  - {name: D4, at: [5, 6]}
