# A bearing seat, plunge ground in two stages. The wheel wears, the wheelhead warms and
# the blank runs out, so the slide alone misses the size. A gauge ends each stage instead.

machine "grinder" "cylindrical" {
  max_speed           = 600
  power               = "5.5 kW"
  wheelhead_stiffness = 25
  headstock_stiffness = 40
  tailstock_stiffness = 25
}

workpiece "shaft" "spindle" {
  material = "42CrMo4"
  holding  = "centers"

  section {
    length   = 110
    diameter = 26
  }
  section {
    length   = 25
    diameter = 30.3
  }
  section {
    length   = 105
    diameter = 26
  }
}

tool "wheel" "alumina" {
  diameter  = 400
  width     = 30
  max_speed = 45
  g_ratio   = 15
}

disturbance "runout" "off_centre" {
  amount = "15 µm"
}

disturbance "thermal_drift" "wheelhead" {
  amount        = "6 µm"
  time_constant = "1 min"
}

sensor "size_gauge" "jaws" {
  bandwidth  = 20
  noise      = "0.2 µm"
  resolution = "0.1 µm"
}

controller "sizing" "to_size" {
  sensor = sensor.jaws
}

process "plunge_grinding" "seat" {
  machine             = machine.cylindrical
  workpiece           = workpiece.spindle
  tool                = tool.alumina
  position            = 122.5
  speed               = 200
  wheel_speed         = 35
  spark_out           = 4
  tolerance           = "2 µm"
  roundness_tolerance = "1 µm"
  disturbances        = [disturbance.off_centre, disturbance.wheelhead]
  controllers         = [controller.to_size]

  stage {
    diameter = 30.04
    infeed   = 0.9
  }
  stage {
    diameter = 30
    infeed   = 0.15
  }

  force {
    kc           = "40 J/mm^3"
    radial_ratio = 2
    threshold    = "0.3 N/mm"
  }
}

output "size_error" {
  value = process.seat.size_error
}

output "size_error_without_gauge" {
  value = process.seat.control.to_size.uncontrolled.size_error
}
