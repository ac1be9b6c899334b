# awk -f compare.awk -v most=1e-4 [-v mean=1e-5] RESULT.csv EXPECTED.csv
#
# Every expected row must be in the result. Impedance, E, H and B count relative to the row's whole tensor or vector, the
# tipper absolutely, and apparent resistivity, where no impedance is expected, relative to itself. A nan on
# either side fails.
BEGIN { FS = "," }
FNR == 1 { file++; headed = 0 }
/^#/ { next }
!headed++ {
    for (i = 1; i <= NF; i++) column[file, $i] = i
    next
}
{ key = (((file, "source") in column) ? $column[file, "source"] : "") " " $column[file, "site"] " " sprintf("%.5g", $column[file, (file, "time") in column ? "time" : "period"]) }
file == 1 { result[key] = $0; next }
{
    if (!(key in result)) { print "no row for" key; missing = 1; exit }
    split(result[key], got, ",")
    judge("zxx_re zxx_im zxy_re zxy_im zyx_re zyx_im zyy_re zyy_im", 1)
    judge("tx_re tx_im ty_re ty_im", 0)
    judge("ex_re ex_im ey_re ey_im ez_re ez_im", 1)
    judge("hx_re hx_im hy_re hy_im hz_re hz_im", 1)
    judge("ex ey ez", 1)
    judge("bx by bz", 1)
    judge("dbx_dt dby_dt dbz_dt", 1)
    if (!((2, "zxy_re") in column)) { judge("rho_xy", 1); judge("rho_yx", 1) }
}
# Each awk reads nan and inf in its own way, and no comparison with nan is true.
function is_number(text) { return text ~ /^ *[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?[ \r]*$/ }
function judge(list, relative,    names, n, i, want, have, difference, size, any, error) {
    n = split(list, names, " ")
    for (i = 1; i <= n; i++) {
        if (!((2, names[i]) in column) || (want = $column[2, names[i]]) == "") continue
        have = (1, names[i]) in column ? got[column[1, names[i]]] : ""
        if (!is_number(have) || !is_number(want)) {
            print names[i] key " is '" have "', where '" want "' is expected"
            missing = 1
            exit
        }
        difference += (have - want) ^ 2
        size += want ^ 2
        any = 1
    }
    if (!any) return
    error = sqrt(relative && size ? difference / size : difference)
    if (error >= worst) { worst = error; where = names[1] key }
    sum += error
    count++
}
END {
    if (missing || !count) exit 1
    printf "max %.2e (%s), mean %.2e\n", worst, where, sum / count
    exit worst > most + 0 || (mean != "" && sum / count > mean + 0)
}
