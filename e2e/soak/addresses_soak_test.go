//go:build soak

package soak

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// relayouts copy a tensor to another layout that lies right after it, by addresses or by a pointer.
var relayouts = rapid.Custom(func(t *rapid.T) trial {
	d := dice{t}
	source, target := d.radix(), d.radix()
	start, store := "", fmt.Sprintf("mem[%s + %s] := mem[%s]", source.volume, target.at("i", "j", "k"), source.at("i", "j", "k"))
	if d.chance(40) {
		target = radix{"(I * B + J) * C + K", "A * B * C"}
		start, store = "to := "+source.volume, fmt.Sprintf("mem[to] := mem[%s]\nto := to + 1", source.at("i", "j", "k"))
	}
	body := d.slip(fmt.Sprintf("%s\nfor i < A { for j < B { for k < C {\n%s\n} } }", start, store))
	return trial{
		accelerator: "numeric N: bv16 value code\nbuffer mem: Buffer[4096] of N\nregister to: u12\ncommand go at 0 { a: [7:0], b: [15:8], c: [23:16] } {\n" +
			strings.NewReplacer("A", "go.a", "B", "go.b", "C", "go.c").Replace(body) + "\n}",
		mapping: fmt.Sprintf("%sassume %s + %s <= 4096\ninput x: Real[A, B, C]\ngiven forall i < A, j < B, k < C: mem[%s] == x[i, j, k] as N\n"+
			"mmio { hw_call go(a = A, b = B, c = C) }\nensure forall i < A, j < B, k < C: mem[%[2]s + %[5]s] == x[i, j, k] as N",
			radixSizes, source.volume, target.volume, source.at("i", "j", "k"), target.at("i", "j", "k")),
		allSizes: true,
	}
})

func TestSoakAddresses(t *testing.T) { bruteForce(t, addressClaims, 1000) }

func TestSoakRelayouts(t *testing.T) { bruteForce(t, relayouts, 200) }
