// Package soak has only a test, which solves seeded formulas under random options and
// shortened schedules, and checks every answer. "make soak" runs it at length.
package soak
