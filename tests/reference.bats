# Against other programs on the same cells; data/README.md has the sources.
load common

agrees() {
    solve "$DATA/$1/case.yaml"
    close "out/$2.csv" "$DATA/$1/expected-$2.csv" "$3"
}

@test "random boxes across an interface" { agrees speckle mt 1e-4; }
@test "the same in the linear basis" { agrees speckle-linear mt 1e-4; }
@test "E and H in the sea and under the bodies" { agrees seafloor fields 1e-4; }
@test "COMMEMI 3D-1" { agrees commemi3d1 mt 1e-4; }
@test "COMMEMI 3D-2" { agrees commemi3d2 mt 1e-4; }

@test "COMMEMI 3D-3 on 100 m cells, in at most 40 iterations" {
    agrees commemi3d3-100m mt 1e-3
    holds "$(iterations out/period-1/solution.nc) <= 40"
    holds "$(wc -c <out/period-1/tensor.nc) <= 16 * 2 * 44 * 56 * 34 * 69"
}

@test "the comparison itself can fail" {
    run -1 close "$DATA/speckle/expected-mt.csv" "$DATA/speckle-linear/expected-mt.csv" 1e-4
    run -1 close "$DATA/speckle/expected-mt.csv" "$DATA/commemi3d2/expected-mt.csv" 1
    sed '2s/,[^,]*/,nan/6' "$DATA/speckle/expected-mt.csv" >nan.csv
    run -1 close nan.csv "$DATA/speckle/expected-mt.csv" 1
}
