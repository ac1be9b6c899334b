#!/bin/sh
# optimiser.sh CASE [STEPS]: drives giem-sens from outside, by steepest descent on a case with data.
# It prints each model's RMS, and leaves the last in model.nc. Your own optimiser needs the same three calls.
set -eu
case=$1 steps=${2:-5}

# values FILE VARIABLE: one on each line.
values() { ncdump -p 17,17 -v "$2" "$1" | sed "1,/^data:/d; s/$2 =//" | tr ',;}' '\n' | awk 'NF {print $1}'; }

# store VARIABLE FILE: writes the numbers on standard input as netCDF.
store() {
    awk -v name="$1" '{value[NR] = $1}
        END {printf "netcdf v {dimensions: n = %d; variables: double %s(n); data: %s =", NR, name, name
             for (i = 1; i <= NR; i++) printf " %s%s\n", value[i], i < NR ? "," : ";}"}' | ncgen -o "$2"
}

giem-sens -q "$case" -o response.nc
values response.nc observed >observed.txt
values response.nc error >error.txt
values response.nc ln_conductivity >model
store ln_conductivity model.nc <model

for step in $(seq 0 "$steps"); do
    # 1. The responses give the residuals r, in errors.
    giem-sens -q "$case" --model model.nc -o response.nc
    values response.nc response | paste - observed.txt error.txt | awk '{printf "%.17g %s\n", ($1 - $2) / $3, $3}' >residual.txt
    awk -v step="$step" '{sum += $1^2} END {printf "%d %.4f\n", step, sqrt(sum / NR)}' residual.txt
    [ "$step" -lt "$steps" ] || break

    # 2. The gradient g of |r|^2 / 2 is J transposed times r / error.
    awk '{printf "%.17g\n", $1 / $2}' residual.txt | store residual residual.nc
    giem-sens -q "$case" --model model.nc --residual residual.nc -o gradient.nc
    values gradient.nc gradient >gradient.txt

    # 3. J g gives the best length of the step, if the responses were linear.
    store model_change change.nc <gradient.txt
    giem-sens -q "$case" --model model.nc --change change.nc -o slope.nc
    length=$(values slope.nc response_change | paste - residual.txt | awk '{a += $1 / $3 * $2; b += ($1 / $3)^2} END {print a / b}')
    paste model gradient.txt | awk -v length_="$length" '{printf "%.17g\n", $1 - length_ * $2}' >next
    mv next model
    store ln_conductivity model.nc <model
done
