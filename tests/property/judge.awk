# awk -f judge.awk -v change=NAME -v scale=K ORIGINAL.csv CHANGED.csv: the second table is already turned back.
# Each answer may be off by twice its estimate and 0.5 %. Prints the worst row, and fails if that is further off.
BEGIN { FS = "," }
FNR == 1 {
    for (i = 1; i <= NF; i++) name[i] = $i
    next
}
NR == FNR {
    for (i = 1; i <= NF; i++) original[FNR, i] = $i
    next
}
{
    split("", difference); split("", size)
    for (i = 1; i <= NF; i++) {
        if (name[i] !~ /^(z..|[eh].)_(re|im)$/) continue
        if (!is_number($i) || !is_number(original[FNR, i])) no_number = name[i]
        kind = substr(name[i], 1, 1)
        value = $i * (kind == "h" ? 1 : scale) * (change == "mirror" && name[i] ~ /^(zxx|zyy|ey|hx|hz)/ ? -1 : 1)
        difference[kind] += (value - original[FNR, i]) ^ 2
        size[kind] += original[FNR, i] ^ 2
    }
    if (($NF != "" && !is_number($NF)) || (original[FNR, NF] != "" && !is_number(original[FNR, NF]))) no_number = "error"
    estimates = $NF + original[FNR, NF]
    for (kind in size) {
        moved = sqrt(difference[kind] / size[kind])
        share = moved / (2 * estimates + 0.01)
        if (share <= worst && rows) continue
        worst = share
        text = sprintf("moved by %.2g %% where the estimates add up to %.2g %%", 100 * moved, 100 * estimates)
        rows++
    }
}
function is_number(text) { return text ~ /^[-+]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][-+]?[0-9]+)?$/ }
END {
    if (no_number) text = no_number " is not a number"
    held = rows && worst <= 1 && !no_number
    print (held ? "held: " : "FAILED: ") change ", " text
    exit !held
}
