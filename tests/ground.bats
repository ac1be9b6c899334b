# Topography and the sea: the fields on them, against closed forms and the layered earth.
load common

# within TABLE SITE COLUMN EXPECTED [SOURCE]: by twice the row's estimate and 0.5 %, and by 5 % at most.
within() {
    local error
    error=$(value "$1" "$2" error "${5-}")
    holds "near($(value "$1" "$2" "$3" "${5-}"), $4, 2 * $error + 0.005) && near($(value "$1" "$2" "$3" "${5-}"), $4, 0.05)"
}

# The conformal map w + a / (w - i b) of a half-space, with b = 400 m: a ridge a / b high.
ridge() {
    awk -v a="$1" -v axis="${2:-y}" 'BEGIN {print axis ",elevation"
        for (s = -4; s <= 4; s += 0.02) {t = 200 * (exp(s) - exp(-s)); printf "%.6f,%.6f\n", t + a * t / (t^2 + 400^2), a * 400 / (t^2 + 400^2)}}' >ground.csv
}

@test "E across a ridge and a valley has the closed form at direct current, whichever way they run" {
    for a in 80000 -60000; do
        ridge $a
        echo "{background: {resistivity: [100]}, topography: ground.csv, periods: [1e6],
            sites: [{name: top, x: 0, y: 0}, {name: side, x: 0, y: $((400 + a / 800))}]}" >case.yaml
        solve case.yaml
        # E is 1 / f'(w), which at w = 0 and at w = b is this.
        within out/fields.csv top ey_re "1 / (1 + $a / 400^2)" mt-y
        within out/fields.csv side ey_re "1 / (1 + ($a / 320000)^2)" mt-y
        within out/fields.csv side ez_re "$a / 320000 / (1 + ($a / 320000)^2)" mt-y
        within out/fields.csv side ex_re 1 mt-x
    done
    ridge -60000 x
    edit 's/x: 0, y: \([0-9]*\)/x: \1, y: 0/g'
    solve case.yaml turned
    holds "near($(value turned/mt.csv side rho_xy), $(value out/mt.csv side rho_yx), 1e-3)"
}

@test "a corrugated seafloor" {
    awk 'BEGIN {print "y,elevation"; for (y = -4250; y <= 4250; y += 25) print y "," (-5000 - 100 * cos(y * atan2(0, -1) / 500))}' >ground.csv
    echo "{background: {resistivity: [100]}, topography: ground.csv, sea: {level: 0, conductivity: 3}, periods: [100, 1000],
        sites: $DATA/seafloor-waves/sites.csv, accuracy: 0.05}" >case.yaml
    solve case.yaml
    close out/mt.csv "$DATA/seafloor-waves/expected-mt.csv" 0.03 0.015
}

@test "a level ground at any elevation, with or without a sea, is a layered earth" {
    same() {
        echo "{background: {thickness: [100, 900], resistivity: [10, 100, 3]}, periods: [0.1, 100], $1,
            sites: [{name: A, x: 400, y: 0}, {name: B, x: 0, y: 300, height: 20}], ${5-}}" >case.yaml
        echo "{background: $2, periods: [0.1, 100], sites: [{name: A, x: 400, y: 0, z: $3}, {name: B, x: 0, y: 300, z: $(($3 - 20))}], ${6-}}" >layers.yaml
        solve case.yaml
        solve layers.yaml layers
        close "out/$4.csv" "layers/$4.csv" 1e-6
    }
    printf 'x,y,elevation\n0,0,2500\n0,900,2500\n900,0,2500\n900,900,2500\n' >high.csv
    same 'topography: high.csv' '{thickness: [2600, 900], resistivity: [10, 100, 3]}' 0 mt
    same 'topography: -300' '{thickness: [700], resistivity: [100, 3]}' 0 mt
    same 'topography: -300, sea: {level: 50, resistivity: 0.3}' '{thickness: [350, 700], resistivity: [0.3, 100, 3]}' 350 mt
    same 'topography: 50' '{thickness: [150, 900], resistivity: [10, 100, 3]}' 0 fields \
        'sources: [{type: wire, points: [[-100, 0], [100, 50]]}]' 'sources: [{type: wire, points: [[-100, 0, 0], [100, 50, 0]]}]'
}

@test "a body under a ground that is nearly level gives the fields of a level one, also in the air" {
    printf 'x,y,elevation\n-900,-900,700\n-900,900,700\n900,-900,700\n900,900,700.1\n' >ground.csv
    echo '{background: {resistivity: [100]}, periods: [0.01], accuracy: 0.01, topography: ground.csv,
        bodies: [{x: [-200, 200], y: [-300, 300], z: [-600, -400], resistivity: 5}],
        sites: [{name: A, x: 150, y: 100}, {name: B, x: 250, y: 0, height: 35}, {name: C, x: 0, y: 400, height: 180}]}' >case.yaml
    sed 's/topography: ground.csv,//; s/-600, -400/100, 300/' case.yaml >level.yaml
    OMP_NUM_THREADS=2 solve case.yaml
    solve level.yaml level
    close out/mt.csv level/mt.csv 0.015
}

@test "a body that the ground cuts off is as the same rock in the background" {
    ridge 80000
    echo '{background: {resistivity: [10]}, topography: ground.csv, periods: [0.1], sites: [{x: 0, y: 0}, {x: 0, y: 500}]}' >case.yaml
    solve case.yaml plain
    edit 's/\[10\]}/[300]}, bodies: [{x: [-inf, inf], y: [-inf, inf], z: [-inf, inf], resistivity: 10}]/'
    solve case.yaml
    close out/mt.csv plain/mt.csv 0.01
}

@test "a wire and a dipole on a slope have the fields of a tilted half-space, on one rank and on two" {
    with_mpi
    printf 'y,elevation\n-4000,-1000\n4000,1000\n' >ground.csv
    echo '{background: {resistivity: [100]}, topography: ground.csv, periods: [1000], accuracy: 0.5,
        sources: [{name: W, type: wire, points: [[-50, 0], [50, 0]]}, {name: D, type: electric, x: 0, y: 0}],
        sites: [{name: A, x: 0, y: 400}]}' >case.yaml
    OMP_NUM_THREADS=2 solve case.yaml
    # The site is 100 m higher than the sources.
    within out/fields.csv A ex_re '-100 * 100 / 6.28319 / (50^2 + 400^2 + 100^2)^1.5' W
    within out/fields.csv A ex_re '-100 / 6.28319 / (400^2 + 100^2)^1.5' D
    mpirun -n 2 giem-solve out/period-1000/{tensor,model}.nc out/sources.nc -o solution.nc
    mpirun -n 2 giem-fields solution.nc out/{model,sources,survey}.nc -o fields.nc
    giem-export fields.nc >fields.csv
    close fields.csv out/fields.csv 1e-3
}

@test "source and site may be swapped across a hill" {
    awk 'BEGIN {print "x,y,elevation"; for (x = -600; x <= 600; x += 50) for (y = -600; y <= 600; y += 50)
        {r = (x^2 + y^2) / 600^2; print x "," y "," (r < 1 ? 150 * (1 - r)^2 : 0)}}' >ground.csv
    swap() {
        echo "{background: {resistivity: [100]}, topography: ground.csv, periods: [0.1], accuracy: 0.5,
            sources: [{type: electric, $2, azimuth: $3}], sites: [{name: A, $4}]}" >case.yaml
        OMP_NUM_THREADS=2 solve case.yaml "$1"
    }
    swap there 'x: -300, y: -150' 0 'x: 250, y: 300'
    swap back 'x: 250, y: 300' 90 'x: -300, y: -150'
    holds "near($(value there/fields.csv A ey_re), $(value back/fields.csv A ex_re), 0.04)"
    holds "near($(value there/fields.csv A ey_re), $(value back/fields.csv A ex_re), $(value back/fields.csv A error))"
}

@test "the volcanic island runs, and its picture and exports have the ground" {
    OMP_NUM_THREADS=2 giem-run -q "$EXAMPLES/island/case.yaml"
    [ -s out/plots/model.png ]
    [ "$(value out/mt.csv P5 z)" = -2000 ]
    holds "near($(value out/mt.csv P1 rho_yx), $(value out/mt.csv P9 rho_yx), 1e-3)"
    giem-export out/model.nc -o model.vtk
    [ "$(sed -n '/^rock_fraction/,$p' model.vtk | grep -c '^0\.[0-9]')" -gt 100 ]
    run -2 giem-export -f giem2g out/{model,sources}.nc out/period-3/vint.nc -o deck
    says "GIEM2G cannot hold"
    # As a ModEM model it has air and sea cells, which giem reads again.
    giem-export -q out/model.nc -o model.ws
    echo '{model: {modem: model.ws}, periods: [3], sites: [{name: top, x: 0, y: 0}, {name: deep, x: 0, y: 30000}]}' >case.yaml
    run -0 giem-model case.yaml -o again
    says "are the sea"
    giem-export again/survey.nc | sed 1s/name/site/ >sites.csv
    holds "near($(value sites.csv top z), -2000, 0.1) && near($(value sites.csv deep z), 2000, 0.01)"
}

@test "on the steps of an imported model, uniform rock keeps its resistivity" {
    # 500 m columns with steps of 5 m, each site beside one.
    awk 'BEGIN {print "# steps\n8 8 4 0 LINEAR"; for (n = 0; n < 16; n++) print 500; print "5 5 5 50"
        for (k = 0; k < 4; k++) for (j = 0; j < 8; j++) for (i = 0; i < 8; i++) print (k < (i + int(j / 2)) % 3 ? 1e17 : 10)
        print "-2000 -2000 -100"}' >model.ws
    echo '{model: {modem: model.ws}, periods: [1], sites: [{name: A, x: 100, y: 100}, {name: B, x: -600, y: 300}]}' >case.yaml
    solve case.yaml
    [ "$(value out/mt.csv A z) $(value out/mt.csv B z)" = '-90 -95' ]
    for site in A B; do holds "near($(value out/mt.csv $site rho_xy), 10, 0.05) && near($(value out/mt.csv $site rho_yx), 10, 0.05)"; done
}
