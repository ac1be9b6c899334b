# awk -f case.awk -v seed=N -v changed=0|1 [-v accuracy=A]: a random case with no grid, or the same case changed in a way
# that must not change its answer. The first line says how: "# CHANGE ANGLE SCALE".
# Seeds over 1000 have hills, and perhaps a sea; they write their ground into the file that -v ground=FILE names.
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

function elevation(x, y, sum, i) {
    sum = plain
    for (i = 1; i <= hills; i++) sum += height[i] * exp(-((x - hill_x[i]) ^ 2 + (y - hill_y[i]) ^ 2) / radius[i] ^ 2)
    return sum
}

# Hills and hollows on a plain, which may lie under a sea. The lattice is not turned with them.
function write_ground(sea, i, x, y) {
    hills = 1 + int(random(0, 3))
    sea = random(0, 1) < 0.5
    plain = sea ? -spread(40, 400) : 0
    for (i = 1; i <= hills; i++) {
        hill_x[i] = random(-700, 700); hill_y[i] = random(-700, 700); radius[i] = spread(400, 1000)
        height[i] = radius[i] * spread(0.1, 0.6) * (i > 1 && random(0, 1) < 0.4 ? -1 : 1)
    }
    print "x,y,elevation" >ground
    for (x = -4000; x <= 4000; x += 50)
        for (y = -4000; y <= 4000; y += 50)
            printf "%.10g,%.10g,%.10g\n", scale * x, scale * y,
                scale * elevation(x * cos(turn) + y * sin(turn), mirror * (y * cos(turn) - x * sin(turn))) >ground
    print "topography: " ground
    if (sea) print "sea: {resistivity: 0.3}"
    return sea
}

function terrain_source(kind, x, y, azimuth) {
    x = random(-1200, -700); y = random(-700, 700); azimuth = random(0, 360)
    place(x, y)
    if (kind < 0.15) printf "sources: [{type: electric, x: %.10g, y: %.10g, azimuth: %.10g, moment: %.10g}]\n", north, east, mirror * azimuth + turn / degree, scale ^ 2
    else if (kind < 0.3) printf "sources: [{type: magnetic, x: %.10g, y: %.10g, height: %.10g, dip: %d, moment: %.10g}]\n", north, east, scale * spread(1, 50), 90 * mirror, scale ^ 3
    else if (kind < 0.5) printf "sources: [{type: wire, points: [[%s], [%s]], current: %.10g}]\n", point(x, y), point(x - 200, y + random(-200, 200)), scale
}

function terrain_case(host, sea, i) {
    sea = write_ground()
    host = spread(sea ? 1 : 10, 1000)
    printf "background: {thickness: [%.10g], resistivity: [%.6g, %.6g]}\n", scale * spread(100, 3000), host, host * spread(0.1, 10)
    i = random(0, 1)
    if (i < 0.25) printf "bodies: [{depth: [0, %.10g], resistivity: %.6g}]\n", scale * spread(5, 100), host * spread(0.05, 20)
    else if (i < 0.5) {
        print "bodies:"
        body(host * spread(1e-2, 1e2))
    }
    printf "periods: [%.10g]\nsites:\n", scale * scale * spread(sea ? 0.3 : 0.01, 30)
    for (i = 1; i <= 3; i++) {
        place(random(-500, 900), random(-900, 900))
        printf "  - {name: S%d, x: %.10g, y: %.10g}\n", i, north, east
    }
    terrain_source(random(0, 1))
    if (accuracy) print "accuracy: " accuracy
}

BEGIN {
    degree = atan2(1, 1) / 45
    state = 1 + seed * 7919
    for (i = 0; i < 5; i++) random(0, 1)
    split("turn mirror scale far wide", changes)
    change = changes[1 + seed % 5]
    # A mirror or a scale gives the same cells again, so most hills are turned.
    if (seed > 1000 && seed % 5 > 2) change = "turn"
    angle = random(10, 170); factor = spread(0.1, 10)
    turn = changed && change == "turn" ? angle * degree : 0
    mirror = changed && change == "mirror" ? -1 : 1
    scale = changed && change == "scale" ? factor : 1
    printf "# %s %.10g %.10g\n", change, turn / degree, scale
    if (seed > 1000) {
        terrain_case()
        exit
    }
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
