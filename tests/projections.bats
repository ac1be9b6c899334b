# Projections: those that a case may have, and those that terrain files and models state.
load common

CORPUS=$ROOT/tests/fuzz/corpus

# The corpus's files hold the plane 100 + 0.1 north - 0.05 east about 45 N, 10 E, each in a projection of its own.
# on_plane FILE FRAME
on_plane() {
    echo "{background: {resistivity: [100]}, periods: [1], $2, topography: $1,
        sites: [{name: A, latitude: 45.002, longitude: 9.997}, {name: B, latitude: 44.997, longitude: 10.004}]}" >case.yaml
    rm -rf out
    giem-model -q case.yaml -o out
    giem-export out/survey.nc | sed 1s/name/site/ >sites.csv
    holds "near($(value sites.csv A z), -134.053, 1e-3) && near($(value sites.csv B z), -50.891, 2e-3)"
}

@test "a terrain file's own projection is applied" {
    for file in geotiff/ed50-utm.tif geotiff/tiled-degrees.tif geotiff/feet-scaled.tif terrain/turned.nc; do
        on_plane "$CORPUS/$file" 'origin: [45, 10]'
        on_plane "$CORPUS/$file" 'crs: EPSG:32633'
    done
    # CF's own attributes do as well as WKT.
    ncdump "$CORPUS/terrain/turned.nc" | grep -vE 'crs_wkt|spatial_ref' | ncgen -o plain.nc
    on_plane plain.nc 'origin: [45, 10]'
    # In this system north points nearly down the map.
    on_plane "$CORPUS/geotiff/tiled-degrees.tif" 'crs: "+proj=omerc +lat_0=45 +lonc=10 +alpha=20 +gamma=170 +datum=WGS84"'
}

@test "an ESRI grid takes the projection beside it" {
    awk 'BEGIN {print "ncols 3\nnrows 3\nxllcenter 4000\nyllcenter -1000\ncellsize 1000"
        for (x = 1000; x >= -1000; x -= 1000) print 150 + 0.1 * x, 100 + 0.1 * x, 50 + 0.1 * x}' >ground.asc
    echo '+proj=tmerc +lat_0=45 +lon_0=10 +x_0=5000 +datum=WGS84' >ground.prj
    on_plane ground.asc 'origin: [45, 10]'
    echo 'Projection UTM' >ground.prj
    run -2 giem-model case.yaml
    says "ground.asc: states a projection that PROJ does not know"
}

@test "a GeoTIFF that is cut short is refused" {
    for bytes in 6 100 500; do
        head -c $bytes "$CORPUS/geotiff/ed50-utm.tif" >ground.tif
        echo '{background: {resistivity: [100]}, periods: [1], origin: [45, 10], topography: ground.tif, sites: [{x: 0, y: 0}]}' >case.yaml
        run -2 giem-model case.yaml
        says "ground.tif: cannot be read as a GeoTIFF"
    done
}

@test "a GeoTIFF whose projection has huge numbers is refused" {
    cat "$CORPUS/geotiff/feet-scaled.tif" >ground.tif
    # Its parameters begin at this byte, and eight of these letters are about 2e267.
    printf 'w%.0s' {1..40} | dd of=ground.tif bs=1 seek=622 conv=notrunc
    echo '{background: {resistivity: [100]}, periods: [1], topography: ground.tif, sites: [{x: 0, y: 0}]}' >case.yaml
    run -2 giem-model case.yaml
    says "ground.tif: its projection has numbers that are too large"
}

@test "scattered elevations that repeat get their mean, and a warning" {
    printf 'x,y,elevation\n0,0,10\n900,70,20\n-300,800,30\n40,-700,5\n10,10,15\n10,10,25\n' >ground.csv
    echo '{background: {resistivity: [100]}, periods: [1], topography: ground.csv, sites: [{x: 10, y: 10}]}' >case.yaml
    run -0 giem-model -q case.yaml
    says 'ground.csv:7: warning: the point (10, 10) is given twice, with the elevations 25 here and 15 on line 6'
    holds "near($(giem-export survey.nc | awk -F, 'END {print $4}'), -20, 0.1)"
}

crs_case() { echo "{background: {resistivity: [100]}, periods: [1], crs: '$1', sites: [{latitude: $2, longitude: $3}]}" >case.yaml; }

@test "bound and compound systems are taken" {
    crs_case EPSG:32610+5703 45 -123
    giem-model -q case.yaml
    giem-export survey.nc | grep '^S1,4982950.4.*,500000,'
    crs_case '+proj=utm +zone=33 +ellps=intl +towgs84=-87,-98,-121,0,0,0,0 +units=m' 45 15
    giem-model -q case.yaml
    # That datum's meridian lies about 72 m west of WGS 84's.
    holds "near($(giem-export survey.nc | awk -F, 'END {print $3 - 500000}'), 72, 0.02)"
}

@test "systems that point backward or stretch lengths are refused" {
    for fault in 'EPSG:2053 -26 29|point south or west' 'EPSG:2065 50 15|point south or west' 'EPSG:3857 60 10|has a scale of 2'; do
        read -r crs latitude longitude <<<"${fault%|*}"
        crs_case "$crs" "$latitude" "$longitude"
        run -2 giem-model case.yaml
        says "case.yaml:1: the crs '$crs'"
        says "${fault#*|}"
    done
    crs_case EPSG:3413 72 -40
    run -0 giem-model -q case.yaml
    [ -z "$output" ]
}
