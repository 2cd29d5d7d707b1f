# A drawn hall of about 17 m by 11 m, in the form that Nav2's map_saver writes.
image: hall.png
mode: trinary
resolution: 0.05
origin: [-3.0, -2.0, 0]
negate: 0
occupied_thresh: 0.65
free_thresh: 0.196
