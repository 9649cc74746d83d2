package hakoniwa

import (
	"fmt"

	"github.com/taktsim/takt/spec"
)

// SettingNames says what a scenario's keys are called in Hakoniwa's C and Python interfaces.
const SettingNames = "in Hakoniwa, the core's step and max_delay are delta_usec and max_delay_usec of " +
	"hako_conductor_start, and an asset's step is delta_usec of hako_asset_register"

// SetMaxDelay says how to give a core this step and this max_delay, both in microseconds.
func SetMaxDelay(step, maxDelay spec.Ticks) string {
	return fmt.Sprintf("in Hakoniwa that is max_delay_usec: hako_conductor_start(%d, %d)", step, maxDelay)
}

// SetAssetStep says how to give an asset this step, in microseconds.
func SetAssetStep(step spec.Ticks) string {
	return fmt.Sprintf("in Hakoniwa that is delta_usec = %d in hako_asset_register", step)
}
