graph [
  label "R&amp;D [net]"
  node [
    id 0
    label "São Tomé"
    Longitude 0.0
    Latitude 0.0
  ]
  node [ id 1 label "Twin" Longitude 90.0 Latitude 0.0 ]
  node [ id 2 label "Twin" ]
  edge [ year 2010 source 0 target 1 LinkSpeedRaw 2500000000.0 ]
  edge [ year 2010 source 0 target 1 ]
  edge [ year 2010 source 1 target 2 ]
  edge [ year 2010 source 2 target 2 ]
]
