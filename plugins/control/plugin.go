// Package control is the plugin for sensors, actuators and controllers. Each is
// a signal program, designed against the ports and the linear model that a
// process gives, so none of them knows what kind of process it serves.
package control

import (
	"github.com/chipform/chipform/plugins/sdk"
	"github.com/chipform/chipform/schemas"
)

// Plugin returns the control plugin.
func Plugin() sdk.Plugin {
	return sdk.Plugin{Name: "control", Version: "0.1.0", Types: []sdk.Type{
		sdk.Signal[forceSensor](schemas.Sensor, forceSensorInfo),
		sdk.Signal[deflectionSensor](schemas.Sensor, deflectionSensorInfo),
		sdk.Signal[diameterGauge](schemas.Sensor, diameterGaugeInfo),
		sdk.Signal[sizeGauge](schemas.Sensor, sizeGaugeInfo),
		sdk.Signal[spindlePower](schemas.Sensor, spindlePowerInfo),
		sdk.Signal[motorCurrent](schemas.Sensor, motorCurrentInfo),
		sdk.Signal[accelerometer](schemas.Sensor, accelerometerInfo),
		sdk.Signal[feedDrive](schemas.Actuator, feedDriveInfo),
		sdk.Signal[spindle](schemas.Actuator, spindleInfo),
		sdk.Signal[tailstock](schemas.Actuator, tailstockInfo),
		sdk.Signal[forceActuator](schemas.Actuator, forceActuatorInfo),
		sdk.Signal[piezo](schemas.Actuator, piezoInfo),
		sdk.Controller[adaptiveFeed](adaptiveFeedInfo),
		sdk.Controller[gainTracking](gainTrackingInfo),
		sdk.Controller[tension](tensionInfo),
		sdk.Controller[sizing](sizingInfo),
		sdk.Controller[modalDamping](modalDampingInfo),
		sdk.Controller[pid](pidInfo),
		sdk.Controller[userProgram](userProgramInfo),
	}}
}
