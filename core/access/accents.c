#include "core/access/accents.h"

#include "core/base/memory.h"

#include <uchar.h>

/* For each combining mark, pairs of a letter and the accented one, as far as EBCDIC has them. */
static const struct {
    uint32_t mark;
    const char16_t *pairs;
} ACCENTS[] = {
    {0x0300, u"AÀEÈIÌOÒUÙaàeèiìoòuù"},
    {0x0301, u"AÁEÉIÍOÓUÚYÝaáeéiíoóuúyýCĆcćLĹlĺNŃnńRŔrŕSŚsśZŹzźΑΆΕΈΗΉΙΊΟΌΥΎΩΏϊΐαάεέηήιίϋΰοό"
             u"υύωώГЃКЌгѓкќ"},
    {0x0302, u"AÂEÊIÎOÔUÛaâeêiîoôuûCĈcĉGĜgĝHĤhĥJĴjĵSŜsŝ"},
    {0x0303, u"AÃNÑOÕaãnñoõ"},
    {0x0304, u"AĀaāEĒeēIĪiīOŌoōUŪuū"},
    {0x0306, u"AĂaăGĞgğUŬuŭУЎИЙийуў"},
    {0x0307, u"CĊcċEĖeėGĠgġIİZŻzż"},
    {0x0308, u"AÄEËIÏOÖUÜaäeëiïoöuüyÿΙΪΥΫιϊυϋЕЁІЇеёії"},
    {0x030A, u"AÅaåUŮuů"},
    {0x030B, u"OŐoőUŰuű"},
    {0x030C, u"CČcčDĎdďEĚeěLĽlľNŇnňRŘrřSŠsšTŤtťZŽzž"},
    {0x0327, u"CÇcçGĢgģKĶkķLĻlļNŅnņRŖrŗSŞsşTŢtţ"},
    {0x0328, u"AĄaąEĘeęIĮiįUŲuų"},
};

uint32_t accented_letter(uint32_t letter, uint32_t mark)
{
    for (size_t i = 0; i < COUNT_OF(ACCENTS); i++)
        for (const char16_t *pair = ACCENTS[i].pairs; ACCENTS[i].mark == mark && *pair; pair += 2)
            if (pair[0] == letter)
                return pair[1];
    return 0;
}
