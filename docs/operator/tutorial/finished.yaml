version: 1
map: "hall.yaml"
pitch: 1.2
origin: [-2, -1, 0]
areas:
  "storage": [[6, 3, 10, 4], [6, 6, 10, 7]]
  "front": [[0, 1, 4, 9]]
parking: ["storage"]
no_place: ["front"]
lanes:
  - {from: [11, 2], to: [5, 2]}
  - {from: [5, 5], to: [11, 5]}
  - {from: [11, 8], to: [5, 8]}
stations:
  - {name: "P1", at: [0, 2], queue: [[0, 3], [0, 4]]}
  - {name: "P2", at: [0, 8], queue: [[0, 7], [0, 6]]}
chargers:
  - {name: "C1", at: [13, 9]}
robots:
  - {name: "agv-1", at: [10, 3]}
  - {name: "agv-2", at: [10, 4]}
  - {name: "agv-3", at: [10, 7]}
shelves:
  - {name: "s1", at: [6, 3]}
  - {name: "s2", at: [7, 3]}
  - {name: "s3", at: [8, 3]}
  - {name: "s4", at: [6, 4]}
  - {name: "s5", at: [7, 4]}
  - {name: "s6", at: [8, 4]}
  - {name: "s7", at: [6, 6]}
  - {name: "s8", at: [7, 6]}
  - {name: "s9", at: [8, 6]}
  - {name: "s10", at: [6, 7]}
  - {name: "s11", at: [7, 7]}
  - {name: "s12", at: [8, 7]}
