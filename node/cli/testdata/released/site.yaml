version: 1
grid: [".......", ".......", "...@...", ".......", "......."]
robots: [{name: a, at: [0, 0]}, {name: b, at: [6, 0]}, {name: c, at: [0, 4]}]
shelves:
  - {name: s0, at: [1, 1], to: [5, 3]}
  - {name: s1, at: [5, 1], to: [1, 3]}
  - {name: s2, at: [2, 2], to: [4, 2]}
  - {name: s3, at: [4, 2], to: [2, 2]}
  - {name: s4, at: [6, 3]}
