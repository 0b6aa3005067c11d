package main

import "testing"

func TestMostOfTheNoiseGoes(t *testing.T) {
	clean, noisy := pictures()
	restored, err := restore(noisy)
	if err != nil {
		t.Fatal(err)
	}
	if before, after := wrong(clean, noisy), wrong(clean, restored); after > before/5 {
		t.Errorf("%v of the pixels were wrong, and %v still are", before, after)
	}
}
