# A Ø8 × 320 shaft bends away from even a light cut. The tailstock pulls on it 2 mm off
# the axis, and a probe at the tool tells it how hard. The pull cures the form, and not the
# chatter that the plan warns of.

machine "lathe" "shop" {
  rapid_rate          = 3000
  headstock_stiffness = 40
  tailstock_stiffness = 20
  carriage_stiffness  = 50
}

workpiece "shaft" "rod" {
  material = "41Cr4"
  length   = 320
  diameter = 8
  holding  = "chuck_pivot"
}

tool "insert" "finishing" {
  entering_angle = 90
  nose_radius    = 0.2
}

disturbance "random" "grain" {
  quantity           = "hardness"
  deviation          = "6 %"
  correlation_length = 20
}

sensor "deflection" "probe" {
  bandwidth  = 150
  noise      = "0.5 µm"
  resolution = "0.5 µm"
}

actuator "tailstock" "quill" {
  time_constant = "15 ms"
  max_force     = "3 kN"
  slack         = 0.5
}

controller "tension" "pull" {
  sensor       = sensor.probe
  actuator     = actuator.quill
  eccentricity = 2
}

process "turning" "finish" {
  machine        = machine.shop
  workpiece      = workpiece.rod
  tool           = tool.finishing
  speed          = 2000
  feed           = 0.1
  depth          = 0.2
  form_tolerance = "30 µm"
  disturbances   = [disturbance.grain]
  controllers    = [controller.pull]
}

output "form_gain" {
  description = "The form error without control, over that with it."
  value       = round(process.finish.control.pull.uncontrolled.form_error / process.finish.form_error, 1)
}
