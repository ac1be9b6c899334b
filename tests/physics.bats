# Closed forms and invariances, with no other program.
load common

@test "a half-space has its own resistivity, and phases of 45 and -135 degrees" {
    echo '{background: {resistivity: [100]}, periods: [3], sites: [{name: A, x: 0, y: 0}]}' >case.yaml
    solve case.yaml
    holds "near($(value out/mt.csv A rho_xy), 100, 1e-9) && near($(value out/mt.csv A rho_yx), 100, 1e-9)"
    holds "near($(value out/mt.csv A phase_xy), 45, 1e-9) && near($(value out/mt.csv A phase_yx), -135, 1e-9)"
    holds "near($(value out/mt.csv A pt_xx), 1, 1e-9) && $(value out/mt.csv A pt_xy) == 0"
    holds "near($(value out/fields.csv A ex_re mt-x), 1, 1e-9) && near($(value out/fields.csv A ey_re mt-y), 1, 1e-9)"
}

@test "two layers have the closed form's impedance, whatever their vertical resistivity" {
    echo '{background: {thickness: [900], resistivity: [10, 1000], vertical_resistivity: [70, 2000]},
        periods: [2], sites: [{name: A, x: 0, y: 0}]}' >case.yaml
    solve case.yaml
    # Z = Z1 (1 + r e) / (1 - r e), with r = (Z2 - Z1) / (Z2 + Z1) and e = exp(-2 (1 + i) d / skin depth)
    read -r rho phase < <(awk 'BEGIN {
        pi = atan2(0, -1); u = 2 * 900 / sqrt(10 * 2 / (pi * 4e-7 * pi)); a = 9 / 11 * exp(-u)
        printf "%.12g %.12g\n", 10 * (1 + 2 * a * cos(u) + a * a) / (1 - 2 * a * cos(u) + a * a),
            45 + 180 / pi * atan2(-2 * a * sin(u), 1 - a * a) }')
    holds "near($(value out/mt.csv A rho_xy), $rho, 1e-8) && near($(value out/mt.csv A phase_xy), $phase, 1e-8)"
}

@test "a body much wider than the skin depth is a layer" {
    echo '{background: {thickness: [100, 200], resistivity: [10, 2, 10]}, periods: [0.1], sites: [{x: 0, y: 0}]}' >layer.yaml
    echo '{background: {resistivity: [10]}, periods: [0.1], sites: [{x: 0, y: 0}],
        grid: {cell: 1000, z: {from: 100, to: 300, cells: 16}},
        bodies: [{x: [-7500, 7500], y: [-7500, 7500], z: [100, 300], resistivity: 2}]}' >body.yaml
    solve layer.yaml layer
    solve body.yaml body
    close body/mt.csv layer/mt.csv 1e-3
}

@test "empty cells around the bodies change nothing" {
    for basis in linear constant; do
        small_case "s/^grid:/&\n  basis: $basis/"
        solve case.yaml tight
        edit 's/from: 0, to: 500, cells: 5/from: -200, to: 1100, cells: 13/; s/from: 0, to: 300, cells: 3/from: -100, to: 300, cells: 4/' \
            's/z: .100, 200, 400, 600./z: [0, 100, 200, 400, 600, 900]/'
        solve case.yaml wide
        close wide/fields.csv tight/fields.csv 1e-6
    done
}

@test "one cell across is as that cell among empty ones" {
    small_case '8d; s/x: .0, 300., y: .0, 300./x: [0, 100], y: [0, 100]/'
    solve case.yaml wide
    edit 's/to: 500, cells: 5/to: 100, cells: 1/; s/to: 300, cells: 3/to: 100, cells: 1/'
    solve case.yaml one
    close one/fields.csv wide/fields.csv 1e-6
}

@test "a sphere's inner field is 3 / (contrast + 2) of the outer" {
    for cells in 8 16; do
        across="{from: -100, to: 100, cells: $cells}"
        echo "{background: {conductivity: [0.01]}, periods: [1e6], sites: [{name: A, x: 3, y: 9, z: 5007}],
            grid: {x: $across, y: $across, z: {from: 4900, to: 5100, cells: $cells}},
            bodies: [{shape: sphere, centre: [0, 0, 5000], radius: 100, conductivity: 0.1}]}" >case.yaml
        solve case.yaml $cells
    done
    # A curved face converges at first order.
    holds "near(2 * $(value 16/fields.csv A ex_re mt-x) - $(value 8/fields.csv A ex_re mt-x), 0.25, 0.005)"
}

@test "real induction arrows point away from a conductor, on the ground and against a base from the air" {
    small_case '8d; s/^sites.*/sites: [{name: N, x: 700, y: 150}, {name: W, x: 150, y: -400, z: -80}, {name: base, x: 9000, y: 0}]/'
    solve case.yaml local
    echo 'tipper_base: base' >>case.yaml
    solve case.yaml based
    for run in local based; do
        holds "$(value $run/mt.csv N tx_re) > 1e-3 && $(value $run/mt.csv W ty_re) < -1e-3"
    done
    # The base is so far off that its H is the normal one: along y for mt-x, and along x for mt-y.
    hx=("$(value based/fields.csv base hx_re mt-y)" "$(value based/fields.csv base hx_im mt-y)")
    holds "near($(value based/mt.csv N tx_re) * ${hx[0]} - $(value based/mt.csv N tx_im) * ${hx[1]}, $(value based/fields.csv N hz_re mt-y), 2e-5)"
}

@test "a profile across outcropping blocks is smooth but for the contacts" {
    sed 's/^periods.*/periods: [100]/; s/^sites.*/sites: {profile: {from: [1300, -25900], to: [1300, 25900], count: 260}}/' \
        "$DATA/commemi3d2/case.yaml" >case.yaml
    solve case.yaml
    # Second differences of log resistivity, where the three sites are on one side of each contact.
    awk -F, 'NR > 1 {
        side[NR] = ($3 > -20000) + ($3 > 0) + ($3 > 20000); xy[NR] = log($18); yx[NR] = log($20)
        if (NR > 2 && side[NR] != side[NR - 1]) jumps += (yx[NR] - yx[NR - 1])^2 > 1
        if (NR > 3 && side[NR] == side[NR - 2] && ((xy[NR] - 2 * xy[NR - 1] + xy[NR - 2])^2 > 0.06^2 ||
            (yx[NR] - 2 * yx[NR - 1] + yx[NR - 2])^2 > 0.15^2)) { print "a kink at y =", $3; kinks++ }
        } END { exit kinks || jumps != 3 }' out/mt.csv
}

@test "a site's field does not depend on what other sites there are" {
    small_case
    solve case.yaml few
    awk 'BEGIN {
        srand(1); print "name,x,y\nA,130,40\nB,900,-200"
        for (i = 0; i < 3000; i++) print i "," 2000 * rand() - 700 "," 2000 * rand() - 700 }' >sites.csv
    for sites in sites.csv '[{name: A, x: 130, y: 40}, {name: B, x: 900, y: -200}, {map: {x: {from: -90, to: 700, count: 30}, y: [1, 9]}}]'; do
        edit "s/^sites.*/sites: $sites/"
        solve case.yaml many
        close many/fields.csv few/fields.csv 1e-6
    done
}

@test "a triaxial body turns with the axes, and a polarisable one is its complex conductivity" {
    small_case '8d; s/^sites.*/sites: [{name: A, x: 150, y: 150}]/; s/conductivity: 1}/conductivity: [1, 0.05, 0.3]}/'
    solve case.yaml along-x
    edit 's/1, 0.05, 0.3/0.05, 1, 0.3/'
    solve case.yaml along-y
    holds "near($(value along-x/mt.csv A rho_xy), $(value along-y/mt.csv A rho_yx), 1e-6)"
    holds "$(value along-x/mt.csv A rho_xy) < 0.9 * $(value along-x/mt.csv A rho_yx)"
    # At omega tau = 1 and c = 1, sigma = sigma0 (1 + i) / (1 + i (1 - m)); for m = 1/2 that is sigma0 (1.2 + 0.4 i).
    small_case '8d; s/conductivity: 1}/conductivity: 1e-3, chargeability: 0.5, time_constant: 0.15915494309, exponent: 1}/'
    solve case.yaml cole
    small_case '8d; s/conductivity: 1}/conductivity: 1.2e-3, relative_permittivity: 7190041.43}/'
    solve case.yaml dielectric
    close cole/fields.csv dielectric/fields.csv 1e-8
    small_case '8d; s/conductivity: 1}/conductivity: 1.2e-3}/'
    solve case.yaml real
    run -1 close cole/fields.csv real/fields.csv 1e-4
}

@test "a borehole's depths in one pass equal each depth alone" {
    local depths='-40 0 60 100 150 200 333 400 590 600 900' shift
    for shift in 0 1e-7; do
        small_case 's/^sites.*/sites: sites.csv\nsources: [{type: wire, points: [[-300, 50, 0], [-200, 90, 0]]}]/'
        # Sites that do not share their place are each a level of their own.
        echo "$depths" | awk -v shift=$shift 'BEGIN {print "name,x,y,z"} {for (i = 1; i <= NF; i++)
            printf "in%d,%.9f,140,%s\nout%d,%.9f,-70,%s\n", i, 130 + i * shift, $i, i, 610 + i * shift, $i + 7}' >sites.csv
        solve case.yaml "out-$shift"
    done
    close out-0/fields.csv out-1e-7/fields.csv 1e-6
    run -1 cmp -s out-0/fields.csv out-1e-7/fields.csv
}
