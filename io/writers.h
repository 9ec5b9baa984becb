#pragma once

#include "costshift/model.h"
#include "io/compression.h"

// One writer per format. Each throws OutputError for a model that its format cannot hold.

namespace costshift {

void write_uai(const Model& model, CompressedFile& file);
void write_lg(const Model& model, CompressedFile& file);
void write_cfn(const Model& model, CompressedFile& file);

}  // namespace costshift
