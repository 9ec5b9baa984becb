#pragma once

// The whole public interface.
#include "costshift/config.h"
#include "costshift/constraint.h"
#include "costshift/errors.h"
#include "costshift/io.h"
#include "costshift/model.h"
#include "costshift/noisy_node.h"
#include "costshift/options.h"
#include "costshift/potential.h"
#include "costshift/question.h"
#include "costshift/report.h"
#include "costshift/result.h"
#include "costshift/solve.h"
#include "costshift/stages.h"
#include "costshift/sums.h"
