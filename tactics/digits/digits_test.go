package digits_test

import (
	"testing"

	"github.com/bolt-prover/bolt/e2e/induced"
)

// Each claim is proved for all sizes, and its twin, which is wrong at some, is not.
func TestAddresses(t *testing.T) {
	const sizes = `app-params F = 2, R = 9, C = 9, K = 2, S = 2, D = 2, P = 1
assume F >= 1, 1 <= K <= R, K <= C, S >= 1, D >= 1, P >= 0
deriving OR = R - K + 1, OC = C - K + 1, SR = (R - K) / S + 1, tiles = (R + 3) / 4
given r == 0
`
	options := induced.Options(t)
	for name, c := range map[string]struct{ assume, claim string }{
		"three digits are in bounds": {"F * R * C <= «65536|65537»", "forall f < F, i < R, j < C: 0 <= (f * R + i) * C + j < 65536"},
		"five digits are in bounds":  {"", "forall f < F, i < R, j < C, k < K, s < S + «0|1»: (((f * R + i) * C + j) * K + k) * S + s < F * R * C * K * S"},
		"the middle tensor of three is in bounds": {"R * C + F * K * K + F * OR * OC <= «65537|70000»",
			"forall f < F, p < K, q < K: R * C + (f * K + p) * K + q < 65536"},
		"sizes that are sums":                        {"", "forall f < F, i < OR, j < OC: (f * OR + i) * OC + j < F * OR * OC - «0|1»"},
		"sizes with limits of their own":             {"R <= 32, C <= 32", "forall t < tiles, r < 4, j < C: C * (4 * t + r) + j < «1024|1023»"},
		"tensors end to end are apart":               {"", "forall f < F, i < R, j < C, g < F, y < OR, x < OC: (f * R + i) * C + j != F * R * C - «0|1» + (g * OR + y) * OC + x"},
		"elements are distinct":                      {"", "forall f < F, i < OR, j < OC, g < F, y < OR, x < OC where (f * OR + i) * «OC|OR» + j == (g * OR + y) * «OC|OR» + x: f == g && i == y && j == x"},
		"blocked elements are distinct":              {"", "forall a < 8 * F, i < R, b < 8 * F, y < R where «8|7» * (a / 8 * R + i) + a % 8 == «8|7» * (b / 8 * R + y) + b % 8: a == b && i == y"},
		"halves of a row are apart":                  {"", "forall i < R, j < C, y < R, k < K: i * (C + K) + j != y * (C + K) + C - «0|1» + k"},
		"a stride":                                   {"", "forall f < F, i < SR, p < K + «0|1», j < C: (f * R + S * i + p) * C + j < F * R * C"},
		"a dilation":                                 {"R > D * (K - 1)", "forall i < (R - D * (K - 1) - «1|0») / S + 1, p < K, j < C: (S * i + D * p) * C + j < R * C"},
		"a halo":                                     {"", "forall f < F, i < R + P, p < K, j < C where 0 <= S * i + p - P < R + «0|1»: 0 <= (f * R + S * i + p - P) * C + j < F * R * C"},
		"ragged tiles":                               {"", "forall f < F, t < tiles, r < min(4, R - 4 * t + «0|1»), j < C: (f * R + 4 * t + r) * C + j < F * R * C"},
		"tiles of any size":                          {"", "forall t < (R + K - 1) / K, r < min(K, R - K * t + «0|1»), j < C: (K * t + r) * C + j < R * C"},
		"blocks of channels":                         {"", "forall c < R, i < K, j < C: 4 * ((c / 4 * K + i) * C + j) + c % 4 < 4 * «tiles|(R / 4)» * K * C"},
		"digits are read back":                       {"", "forall f < F, i < R, j < C: ((f * R + i) * C + j) / C % «R|C» == i"},
		"digits that count down are read back":       {"", "forall f < F, i < R, j < C: ((f * R + R - «1|0» - i) * C + j) / (R * C) == f"},
		"a flat index has digits in range":           {"", "forall e < F * R * C + «0|1»: e / C / R < F && e / (R * C) == e / C / R"},
		"a transpose is one to one":                  {"", "forall a < R * C, b < R * C where a % C * «R|K» + a / C == b % C * «R|K» + b / C: a == b"},
		"addresses are in the order of their digits": {"", "forall i < R, j < C + «0|1», y < R, x < C where i < y: i * C + j < y * C + x"},
		"a ring": {"", "forall i < R: (i + 1) % K == if i % K + 1 < K then i % K + 1 else «0|1»"},
	} {
		t.Run(name, func(t *testing.T) {
			assume := map[bool]string{true: "true", false: c.assume}[c.assume == ""]
			induced.Twins(t, options, "register r: u1", sizes+"assume "+assume+"\nmmio { assert "+c.claim+" }\nensure r == 0", "forall")
		})
	}
}
