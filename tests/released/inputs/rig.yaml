%YAML:1.0
---
M1: !!opencv-matrix {rows: 3, cols: 3, dt: d, data: [50, 0, 23.5, 0, 50, 15.5, 0, 0, 1]}
M2: !!opencv-matrix {rows: 3, cols: 3, dt: d, data: [50, 0, 23.5, 0, 50, 15.5, 0, 0, 1]}
D1: !!opencv-matrix {rows: 1, cols: 4, dt: d, data: [0, 0, 0, 0]}
D2: !!opencv-matrix {rows: 1, cols: 4, dt: d, data: [0, 0, 0, 0]}
R: !!opencv-matrix {rows: 3, cols: 3, dt: d, data: [1, 0, 0, 0, 1, 0, 0, 0, 1]}
T: !!opencv-matrix {rows: 3, cols: 1, dt: d, data: [-10, 0, 0]}
