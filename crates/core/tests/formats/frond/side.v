angle increment: 30
line style: cylinder
initial line width: 0.1
initial color: 1
function: profile.func 100
surface: l leaflet.s 1
