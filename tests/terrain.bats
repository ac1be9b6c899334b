# Files of elevations, and how sites and sources are put on them.
load common

# terrain_case FILE [MORE KEYS]. The ground of these tests is the plane 100 + 0.1 x - 0.05 y.
terrain_case() {
    echo "{background: {resistivity: [100]}, periods: [1], topography: $1, ${2-}
        sites: [{name: A, x: 130, y: -240}, {name: B, x: -410, y: 60, height: 30}]}" >case.yaml
}

# on_plane [TOLERANCE]: the case's sites stand on that plane.
on_plane() {
    rm -rf out
    giem-model -q case.yaml -o out
    giem-export out/survey.nc | sed 1s/name/site/ >sites.csv
    holds "near($(value sites.csv A z), -125, ${1:-1e-6}) && near($(value sites.csv B z), -86, ${1:-1e-6})"
}

esri() {
    awk 'BEGIN {print "ncols 6\nnrows 5\nxllcorner -900\nyllcorner -750\ncellsize 300\nNODATA_value -9999"
        for (x = 600; x >= -600; x -= 300) {for (y = -750; y <= 750; y += 300) printf "%g ", 100 + 0.1 * x - 0.05 * y; print ""}}' >ground.asc
}

lattice() {
    awk 'BEGIN {print "x,y,elevation"; for (x = -600; x <= 600; x += 300) for (y = -600; y <= 600; y += 400) print x "," y "," 100 + 0.1 * x - 0.05 * y}' >ground.csv
}

@test "a lattice, scattered points and an ESRI grid give the same ground" {
    lattice
    terrain_case ground.csv
    on_plane
    awk 'BEGIN {srand(1); print "Easting (km);Northing (km);Depth"
        for (n = 0; n < 60; n++) {x = 2000 * rand() - 1000; y = 2000 * rand() - 1000; printf "%.9f;%.9f;%.9f\n", y / 1000, x / 1000, -100 - 0.1 * x + 0.05 * y}}' >ground.csv
    on_plane
    esri
    terrain_case ground.asc
    on_plane
    sed -i 's/$/\r/; s/xllcorner -900/XLLCENTER -750/' ground.asc
    on_plane
}

@test "netCDF as GMT, GEBCO and ETOPO write it" {
    # In GMT's files x is east.
    ncgen -o ground.nc <<<'netcdf g {dimensions: x = 2; y = 2; variables: double x(x); double y(y); float z(y, x);
        data: x = -1000, 1000; y = -1000, 1000; z = 50, -50, 250, 150;}'
    terrain_case ground.nc
    on_plane
    ncgen -o ground.nc <<<'netcdf g {dimensions: side = 2; xysize = 4; variables: double x_range(side); double y_range(side);
        int dimension(side); float z(xysize); data: x_range = -1000, 1000; y_range = -1000, 1000; dimension = 2, 2; z = 250, 150, 50, -50;}'
    on_plane
    # At 60 degrees south, 0.01 degrees are 1114.12 m north and 558.00 m east. The longitudes run from 0 to 360.
    ncgen -k nc4 -o ground.nc <<<'netcdf g {dimensions: lat = 2; lon = 2; variables: double lat(lat); lat:units = "degrees_north";
        double lon(lon); short elevation(lat, lon); elevation:scale_factor = 0.01;
        data: lat = -59.99, -60.01; lon = 289.99, 290.01; elevation = 23931, 18351, 1649, -3931;}'
    terrain_case ground.nc 'origin: [-60, -70],'
    on_plane 1e-3
    terrain_case ground.nc
    run -2 giem-model case.yaml
    says "ground.nc: is in latitude and longitude"
}

@test "a large grid is read finely only near the sites" {
    awk 'BEGIN {print "ncols 1500\nnrows 1500\nxllcenter -7500\nyllcenter -7490\ncellsize 10"
        for (x = 7500; x >= -7490; x -= 10) {for (y = -7500; y < 7500; y += 10) printf "%g ", 100 + 0.1 * x - 0.05 * y + (x == 130 && y == -240) * 7; print ""}}' >ground.asc
    terrain_case ground.asc
    run -0 giem-model case.yaml -o out
    [[ $output =~ topography:\ [0-9]{3}\ x\ [0-9]{3}\ points ]]
    [ "$(giem-export out/survey.nc | grep ^A)" = A,130,-240,-132 ]
}

@test "holes are filled, with a warning" {
    esri
    sed -i '9s/ 107.5 / -9999 /' ground.asc
    terrain_case ground.asc
    run -0 on_plane
    says "ground.asc: warning: has holes: 1 of the 30 points"
    lattice
    sed -i '/^0,-200,/d' ground.csv
    terrain_case ground.csv
    run -0 on_plane
    says "has holes"
}

@test "a ragged or truncated file, or one that covers no site, is refused" {
    bad() {
        terrain_case "$1"
        run -2 giem-run case.yaml -o refused
        says "$2"
        [ ! -e refused ]
    }
    esri && sed -i '$d' ground.asc && bad ground.asc "ground.asc:10: is cut short"
    esri && sed -i '9s/^[^ ]* //' ground.asc && bad ground.asc "ground.asc:10: is ragged"
    esri && sed -i '9s/^/1 /' ground.asc && bad ground.asc "ground.asc:9: is ragged"
    esri && sed -i '8s/^[^ ]*/high/' ground.asc && bad ground.asc "ground.asc:8:"
    esri && sed -i '/cellsize/d' ground.asc && bad ground.asc "needs ncols"
    esri && sed -i 's/xllcorner -900/xllcorner 500000/' ground.asc && bad ground.asc "ground.asc: covers none of the sites"
    lattice && sed -i '$d' ground.csv && bad ground.csv "ground.csv:20: is cut short"
    lattice && echo 0,200,5 >>ground.csv && bad ground.csv "ground.csv:22: the point (0, 200) is given twice"
    lattice && sed -i 1s/elevation/z/ ground.csv && bad ground.csv "name it elevation or depth"
    printf 'II*\0' >ground.tif && bad ground.tif "cannot be read as a GeoTIFF"
    for kind in classic nc4; do
        ncgen -k $kind -o whole.nc <<<'netcdf g {dimensions: x = 2; y = 2; variables: double x(x); double y(y); float z(y, x);
            data: x = -1000, 1000; y = -1000, 1000; z = 50, -50, 250, 150;}'
        head -c -4 whole.nc >ground.nc && bad ground.nc "cut short"
    done
}

@test "sites that are off the ground by mistake are named" {
    lattice
    printf 'name,x,y,z\nlow,0,0,0\nhigh,0,200,-500\nright,300,0,-130\n' >depths.csv
    printf 'name,x,y,elevation\nnear,0,10,103\nfar,0,20,480\n' >surveyed.csv
    echo '{background: {resistivity: [100]}, periods: [1], topography: ground.csv, sites: [depths.csv, surveyed.csv]}' >case.yaml
    run -0 giem-model -q case.yaml -o out
    says "depths.csv:3: warning: 1 site(s) are in the air: high by 410 m"
    says "depths.csv:2: warning: 1 site(s) are buried: low by 100 m"
    says "surveyed.csv:3: warning: 1 site(s) have an elevation that differs from the ground's: far by 381 m"
    [ "${#lines[@]}" -eq 3 ]
}

@test "what cannot lie on a ground is refused" {
    lattice
    for fault in 'sources: [{type: electric, x: 0, y: 0, z: -150}]|50 m above the ground' 'grid: {operator: fft}|cannot carry topography' \
        'bodies: [{x: [0, 9], y: [0, 9], z: [-900, -800], conductivity: 1}]|wholly above the ground' 'grid: {z: [0, 100]}|the ground spans z'; do
        terrain_case ground.csv "${fault%|*},"
        run -2 giem-model case.yaml
        says "${fault#*|}"
    done
    terrain_case ground.csv 'sea: {level: 0},'
    run -0 giem-model case.yaml
    says "there is no sea"
}
