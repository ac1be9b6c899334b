# Tables and survey files, as people and instruments save them.
load common

# listed FILE TEXT [KEY]: the sites that the file gives, with the key added to the case.
listed() {
    printf '%b' "$2" >"$1"
    printf 'background: {resistivity: [100]}\nperiods: 1\nsites: %s\n%b\n' "$1" "${3-}" >case.yaml
    giem-model -q case.yaml && giem-export survey.nc | tail -n +2 | xargs
}

# periods_in FILE TEXT
periods_in() {
    printf '%b' "$2" >"$1"
    echo "{background: {resistivity: [100]}, periods: $1, sites: {x: 0, y: 0}}" >case.yaml
    giem-model -q case.yaml && sed -n 's/^GIEM_PERIODS := //p' plan.mk
}

@test "a unit in a heading is applied" {
    while IFS= read -r saved; do
        echo "$saved"
        [ "$(periods_in periods.csv "$saved")" = '0.01 0.5' ]
    done <<'TABLES'
Frequency (kHz)\n0.1\n0.002\n
freq_mHz\n100000\n2000\n
Period [ms]\n10\n500\n
period,\n0.01,\n0.5,\n
period\nms\n10\n500\n
TABLES
    run -2 periods_in periods.csv 'Period (fortnights)\n1\n'
    says "periods.csv:1:"
    run -2 periods_in periods.csv 'period\n#DIV/0!\n1\n'
    says "periods.csv:2:"
}

@test "headings are read as people write them" {
    while IFS= read -r saved; do
        echo "$saved"
        [ "$(listed sites.csv "$saved")" = AB1,2,3048,800 ]
    done <<'TABLES'
Station Name,X (m east),Y (m north),Depth m\nAB1,3048,2,800\n
id,name,GridE,GridN,depth_km\n1,AB1,3048,2,0.8\n
Site ID,UTM Northing,Easting (ft),z\nAB1,2,10000,800\n
TABLES
    run -0 listed sites.csv 'name,x,y,z (m asl)\nA,1,2,800\n'
    says "elevations above sea level are not used"
    says A,1,2,0
}

@test "sites in the wrong coordinates draw a warning with the cause" {
    run -0 listed sites.csv 'name,x,y\nA,0,0\nB,0,0\n'
    says "all 2 sites are at one place"
    body='bodies: [{x: [6000000, 6000300], y: [400000, 400400], z: [50, 100], resistivity: 1}]\ngrid: {cell: 100}'
    run -0 listed sites.csv 'name,x,y\nA,400250,6000150\n' "$body"
    says "may be swapped"
    run -0 listed sites.csv 'name,x,y\nA,54.1,9.5\n' "$body"
    says "may be in degrees"
    run -0 listed sites.csv 'name,x,y\nA,6000150,400250\n' "$body"
    run ! says warning
}

@test "EDI files with remarks, blanks in angles, hemispheres and an empty head" {
    while IFS= read -r head; do
        echo "$head"
        [ "$(listed a.edi ">HEAD\nDATAID=A\n$head\n>END\n" 'origin: [-10.5, 20.25]')" = A,0,0,0 ]
    done <<'HEADS'
LAT=-10:30: 0.00\nLONG=20:15: 0.00
LAT=10:30:00S\nLONG=20:15:00E
LAT=0:00:00\nLONG=0:00:00\n>=DEFINEMEAS\n>!a remark!\nREFLAT=-10:30:00\nREFLONG=20.25
HEADS
    [ "$(periods_in a.edi '>HEAD\n>FREQ //3\n100\n>!a remark!\n10 1\n!** next **!\n>ZROT //3\n0 0 0\n>END\n')" = '0.01 0.1 1' ]
    run periods_in a.edi '>HEAD\n>FREQ //3\n10 1\n>END\n'
    says "a.edi:2:"
}

@test "ModEM data with a blank in a code, a crowded origin, and rows missing" {
    head='#\n#\n> Full_Impedance\n> exp(+i\\omega t)\n> Ohm\n> 0\n>  45.276-119.634\n'
    [ "$(listed data.dat "$head> 1 1\n1 Hill top 10.01 20.02 1100 2200 0 ZXY 1 1 1\n" | tail -n 1)" = 'Hill top,1100,2200,0' ]
    run listed data.dat "$head> 3 21\n1 A 0 0 300 200 0 ZXY 1 1 1\n"
    says "data.dat:8:"
}

@test "EMTF XML, without its entities" {
    xml='<EM_TF><Site><Id>A</Id><Location><Latitude>10.5</Latitude><Longitude>20.25</Longitude></Location></Site>
<Note>Smith & Jones</Note><Data count="2"><Period value="4" units="secs"/><Period value="10" units="Hz"/></Data></EM_TF>'
    [ "$(listed a.xml "$xml" 'origin: [10.5, 20.25]')" = A,0,0,0 ]
    [ "$(periods_in a.xml "$xml")" = '4 0.1' ]
    run -2 periods_in a.xml "<!DOCTYPE EM_TF [<!ENTITY name SYSTEM \"case.yaml\">]>$xml"
    says "declares XML entities"
    run -2 periods_in a.xml "${xml:0:150}"
    says "a.xml:2: is not valid XML"
}

@test "a file that giem cannot read is named by its format" {
    run -2 listed a.zmm 'TRANSFER FUNCTIONS IN MEASUREMENT COORDINATES\n'
    says "is a Z-file of EMTF"
    run -2 listed a.j '#\n>LATITUDE = 1\n>LONGITUDE = 2\n'
    says "is a J-file"
    run -2 listed a.emdata 'Format: EMData_2.2\n'
    says "MARE2DEM"
}

@test "latitudes and longitudes are projected to a crs, and come back" {
    # On its meridian UTM is the arc from the equator, 4,984,944.378 m at 45 degrees, times 0.9996.
    IFS=, read -r _ x y _ < <(listed sites.csv 'name,lat,lon\nA,45,-123\n' 'crs: EPSG:32610')
    holds "near($x, 0.9996 * 4984944.378, 1e-9) && near($y, 500000, 1e-9)"
    solve case.yaml
    giem-export out/mt.nc -o data.dat
    [ "$(awk '$8 == "ZXY" {print $3, $4}' data.dat)" = '45.000000 -123.000000' ]
    run -2 listed sites.csv 'name,x,y\nA,1,2\n' 'crs: EPSG:4326'
    says "case.yaml:4: the crs"
}

@test "two profiles with no names, and a list of merged maps" {
    echo '{background: {resistivity: [1]}, periods: 1, sites: [&a {name: A, x: 1, y: 2}, {<<: [*a], name: B, x: 3},
        {profile: {from: [0, 0], to: [9, 0], count: 2}}, {profile: {from: [0, 5], to: [9, 5], count: 2}}]}' >case.yaml
    giem-model case.yaml
    [ "$(giem-export survey.nc | xargs)" = 'name,x,y,z A,1,2,0 B,3,2,0 P1,0,0,0 P2,9,0,0 P2-1,0,5,0 P2-2,9,5,0' ]
}

@test "a classic netCDF file with a damaged header is refused before the library reads it" {
    printf 'model: {netcdf: cube.nc}\norigin: [45, 10]\nperiods: [1]\nsites: [{x: 0, y: 0}]\n' >case.yaml
    # The count of dimensions, and the length of the first one's name.
    for byte in 12 18; do
        cat "$ROOT/tests/fuzz/corpus/cube/geographic.nc" >cube.nc
        printf '\2' | dd of=cube.nc bs=1 seek=$byte conv=notrunc
        run -2 giem-run case.yaml
        says 'cube.nc: cannot be read as netCDF, and may be damaged or cut short: its header fails'
    done
    for kind in nc3 nc6 nc5; do
        nccopy -k $kind "$ROOT/tests/fuzz/corpus/cube/geographic.nc" cube.nc
        giem-run --dry-run case.yaml
        truncate -s -4 cube.nc
        run -2 giem-run case.yaml
        says 'is cut short'
    done
}
