/* Minidisks: runs of cylinders that VM gives a guest as a whole disk. */
#pragma once

#include "core/image/image.h"

/*
 * Restricts the image to the minidisk that `spec` names: START:COUNT in cylinders, or USER.ADDR
 * from the CP directory on the volume.
 */
bool minidisk_select(struct image *image, const char *spec, struct error *err);
