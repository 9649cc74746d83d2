package scenario_test

import (
	"testing"
)

func TestBadGridInputNamesThePlaceAndTheCause(t *testing.T) {
	const head = "protocol: grid\nuntil: 9\n"
	const size = "shards: [2, 1]\ncells: [2, 2]\nentities: 5\n"
	for _, c := range []refusal{
		{"shards: 4\ncells: [1, 1]\nentities: 1", "3:9: shards must be two numbers"},
		{"shards: [2, 0]\ncells: [1, 1]\nentities: 1", "3:13: the shards down must be from 1"},
		{"shards: [2, 1]\ncells: [9999, 9999]\nentities: 1", "4:15: the cells down must be from 1 to the limit of 52"},
		{
			"shards: [2, 1]\ncells: [1, 1]\nentities: 5000",
			"5:11: there are more entities than the limit of 1000 for each of the 2 cells",
		},
		{"shards: [2, 1]\ncells: [99, 99]\nentities: 999999", "times history and runs"},
		{size + "radius: 2", "6:9: radius must be from 3"},
		{size + "history: 1s", "6:10: history must be a whole number"},
		{size + "partitions: [{shards: [2]}]", "6:24: a shard's number must be from 0 to the limit of 1"},
		{size + "partitions: [{shards: [0, 1]}]", "6:14: a partition cuts off some shards, but not all"},
		{size + "partitions: [{shards: 0, from: 3, until: 3}]", "6:42: a fault must end after it begins"},
		{size + "loss: {rate: 5}", "6:14: rate must be from 0 to 1"},
		{size + "loss: 5%", `6:7: loss must be a mapping with keys such as "rate"`},
	} {
		requireRefusal(t, head+c.source, c.want)
	}
}
