machine "lathe" "shop" {
  max_speed           = 2500
  max_feed            = 0.6
  power               = "4.5 kW"
  max_torque          = 120
  rapid_rate          = "5 m/min"
  headstock_stiffness = 40
  tailstock_stiffness = 20
  carriage_stiffness  = 50
  axial_stiffness     = 30
}

tool "insert" "roughing" {
  entering_angle = 95
  nose_radius    = 0.8
}

tool "insert" "finishing" {
  entering_angle = 93
  nose_radius    = 0.4
}
