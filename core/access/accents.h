/* Unicode can spell an accented letter as two characters, as macOS does. EBCDIC has one byte. */
#pragma once

#include <stdint.h>

/* The one character that the letter and a combining mark make; zero if there is none. */
uint32_t accented_letter(uint32_t letter, uint32_t mark);
