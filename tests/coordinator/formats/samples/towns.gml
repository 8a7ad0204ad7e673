graph [
  node [ id 1 label "Z&#252;rich" ]
  node [ id 2 label "Bern" graphics [ x 1.0 ] ]
  node [ id 3 label "Genève" ]
  node [ id 4 label "Basel" ]
  node [ id 5 label "Delémont" ]
  edge [ source 1 target 2 weight 95 ]
  edge [ source 2 target 3 value 2.5 ]
  edge [ target 4 source 2 weight 70 ] # the north
  edge [ source 1 target 4 label "a" weight 75 ]
  edge [ source 4 target 5 weight 30 ]
]
