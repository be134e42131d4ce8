# A Ø8 × 320 rod bends away from the wheel, and comes out as a barrel. The tailstock pulls
# on it 2 mm off the axis, and a probe opposite the wheel tells it how hard.

variable "spark_out_strokes" {
  description = "Spark-out is the other cure, and costs time."
  default     = 0
}

machine "grinder" "cylindrical" {
  wheelhead_stiffness = 25
  headstock_stiffness = 40
  tailstock_stiffness = 25
}

workpiece "shaft" "rod" {
  material = "41Cr4"
  length   = 320
  diameter = 8.04
  holding  = "chuck_pivot"
}

tool "wheel" "narrow" {
  diameter = 300
  width    = 10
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

process "traverse_grinding" "rod" {
  machine           = machine.cylindrical
  workpiece         = workpiece.rod
  tool              = tool.narrow
  speed             = 500
  wheel_speed       = 35
  feed              = 3
  spark_out_strokes = var.spark_out_strokes
  form_tolerance    = "6 µm"
  disturbances      = [disturbance.grain]
  controllers       = [controller.pull]

  stage {
    diameter = 8
    strokes  = 4
  }

  force {
    kc           = "40 J/mm^3"
    radial_ratio = 2
  }
}

output "form_gain" {
  description = "The form error without control, over that with it."
  value       = round(process.rod.control.pull.uncontrolled.form_error / process.rod.form_error, 1)
}
