costshift_layer(pairwise)
target_link_libraries(costshift_pairwise PUBLIC costshift_engine PRIVATE hwy::hwy)
