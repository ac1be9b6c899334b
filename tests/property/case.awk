# awk -f case.awk -v seed=N -v changed=0|1 [-v accuracy=A]: a random case with no grid, or the same case changed in a way
# that must not change its answer. The first line says how: "# CHANGE ANGLE SCALE".
# The generator is our own, since each awk has another.
function random(low, high) {
    state = (state * 16807) % 2147483647
    return low + (high - low) * state / 2147483647
}
function spread(low, high) { return exp(random(log(low), log(high))) }
function place(x, y) {
    y *= mirror
    north = scale * (x * cos(turn) - y * sin(turn))
    east = scale * (x * sin(turn) + y * cos(turn))
}
function point(x, y) {
    place(x, y)
    return sprintf("%.10g, %.10g", north, east)
}

function body(resistivity, shape, x, y, a, b, c, strike, dip, reach, z, where) {
    shape = int(random(0, 5))
    x = random(-400, 400); y = random(-400, 400)
    a = spread(200, 800); b = spread(150, 500); c = spread(shape == 1 ? 10 : 80, 300)
    strike = shape == 0 ? 0 : random(0, 180); dip = shape == 0 ? 0 : random(0, 90)
    reach = shape == 3 ? b : shape == 4 ? c : b * sin(dip * degree) + c * cos(dip * degree)
    z = reach + spread(40, 400)
    # In a mirror a body dips to the left of its strike, so its strike is reversed.
    strike = (mirror > 0 ? strike : 180 - strike) + turn / degree
    where = sprintf("centre: [%s, %.10g]", point(x, y), scale * z)
    a *= scale; b *= scale; c *= scale
    if (shape <= 1) printf "  - {shape: slab, %s, strike: %.10g, dip: %.10g, length: %.10g, width: %.10g, thickness: %.10g", where, strike, dip, 2 * a, 2 * b, 2 * c
    if (shape == 2) printf "  - {shape: ellipsoid, %s, strike: %.10g, dip: %.10g, radii: [%.10g, %.10g, %.10g]", where, strike, dip, a, b, c
    if (shape == 3) printf "  - {shape: sphere, %s, radius: %.10g", where, b
    if (shape == 4)
        printf "  - {shape: prism, polygon: [[%s], [%s], [%s]], z: [%.10g, %.10g]", point(x - a / scale, y - b / scale),
            point(x + a / scale, y), point(x, y + b / scale), scale * z - c, scale * z + c
    printf ", resistivity: %.6g}\n", resistivity
}

# A body so wide that it is a layer, or that layer.
function wide(host, resistivity, top, thickness) {
    top = spread(60, 600); thickness = spread(20, 400)
    if (changed) printf "background: {thickness: [%.6g, %.6g], resistivity: [%.6g, %.6g, %.6g]}\n", top, thickness, host, resistivity, host
    else printf "background: {resistivity: [%.6g]}\nbodies: [{x: [-3e6, 3e6], y: [-3e6, 3e6], z: [%.6g, %.6g], resistivity: %.6g}]\n", host, top, top + thickness, resistivity
}

BEGIN {
    degree = atan2(1, 1) / 45
    state = 1 + seed * 7919
    for (i = 0; i < 5; i++) random(0, 1)
    split("turn mirror scale far wide", changes)
    change = changes[1 + seed % 5]
    angle = random(10, 170); factor = spread(0.1, 10)
    turn = changed && change == "turn" ? angle * degree : 0
    mirror = changed && change == "mirror" ? -1 : 1
    scale = changed && change == "scale" ? factor : 1
    printf "# %s %.10g %.10g\n", change, turn / degree, scale
    host = spread(10, 1000)
    if (change == "wide") wide(host, host * spread(1e-4, 1e4))
    else {
        printf "background: {thickness: [%.10g], resistivity: [%.6g, %.6g]}\nbodies:\n", scale * spread(500, 5000), host, host * spread(0.1, 10)
        for (count = random(0, 1) < 0.3 ? 2 : 1; count > 0; count--) body(host * spread(1e-4, 1e4))
        if (changed && change == "far") print "  - {x: [30000, 30150], y: [-25000, -24900], z: [30, 130], resistivity: 1}"
    }
    printf "periods: [%.10g]\nsites:\n", scale * scale * spread(0.003, 30)
    for (i = 1; i <= 3; i++) {
        place(random(-900, 900), random(-900, 900))
        printf "  - {name: S%d, x: %.10g, y: %.10g}\n", i, north, east
    }
    kind = random(0, 1); azimuth = random(0, 360)
    place(random(-1800, -1200), random(-900, 900))
    # The moment is scaled so that H stays as it is.
    if (kind < 0.2) printf "sources: [{type: electric, x: %.10g, y: %.10g, z: 0, azimuth: %.10g, moment: %.10g}]\n", north, east, mirror * azimuth + turn / degree, scale ^ 2
    else if (kind < 0.3) printf "sources: [{type: magnetic, x: %.10g, y: %.10g, z: 0, dip: %d, moment: %.10g}]\n", north, east, 90 * mirror, scale ^ 3
    if (accuracy) print "accuracy: " accuracy
}
