# A shaft from bar to size on two machines. Each process starts from the shape that the
# last one left, so the barrel from roughing is still there, smaller, when the wheel meets it.

machine "lathe" "shop" {
  max_speed           = 2500
  power               = "4.5 kW"
  rapid_rate          = 4000
  headstock_stiffness = 40
  tailstock_stiffness = 20
  carriage_stiffness  = 50
}

machine "grinder" "cylindrical" {
  max_speed           = 600
  power               = "5.5 kW"
  wheelhead_stiffness = 25
  headstock_stiffness = 40
  tailstock_stiffness = 25
}

workpiece "shaft" "bar" {
  material = "C45"
  length   = 300
  diameter = 28
  holding  = "centers"
}

tool "insert" "cnmg" {
  entering_angle = 95
  nose_radius    = 0.4
}

tool "wheel" "alumina" {
  diameter  = 400
  width     = 32
  max_speed = 45
  g_ratio   = 60
}

process "turning" "rough" {
  machine       = machine.shop
  workpiece     = workpiece.bar
  tool          = tool.cnmg
  cutting_speed = 120
  feed          = 0.3
  diameter      = 25.7

  force {
    process_damping = 1500
  }
}

process "turning" "finish" {
  machine       = machine.shop
  workpiece     = process.rough.part
  tool          = tool.cnmg
  cutting_speed = 160
  feed          = 0.15
  diameter      = 25.12
  tolerance     = "60 µm"

  force {
    process_damping = 1500
  }
}

process "traverse_grinding" "grind" {
  machine           = machine.cylindrical
  workpiece         = process.finish.part
  tool              = tool.alumina
  speed             = 220
  wheel_speed       = 35
  overlap           = 3
  spark_out_strokes = 4
  tolerance         = "4 µm"
  form_tolerance    = "2 µm"

  stage {
    diameter     = 25.02
    stroke_depth = "7 µm"
  }
  stage {
    diameter = 25
    strokes  = 2
    feed     = 6
  }

  force {
    kc           = "40 J/mm^3"
    radial_ratio = 2
  }
}

output "diameter_errors" {
  description = "The largest error after each process."
  value       = [for step in process.grind.part.route : step.max_diameter_error]
}

output "route_time" {
  value = process.grind.part.route_time
}
