#include "dsl/base/atom.h"

#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static uint32_t hash_bytes(const char *bytes, size_t length)
{
    uint64_t hash = UINT64_C(0xCBF29CE484222325);
    for (size_t i = 0; i < length; i++)
        hash = (hash ^ (unsigned char)bytes[i]) * UINT64_C(0x100000001B3);
    return (uint32_t)(hash ^ hash >> 32);
}

/* The bucket that holds this string's number plus one, or the empty one where it belongs. */
static int32_t *bucket_of(const nm_context *context, const char *bytes, size_t length)
{
    for (uint32_t at = hash_bytes(bytes, length);; at++) {
        int32_t *bucket = &context->string_buckets[at & context->string_mask];
        if (!*bucket)
            return bucket;
        const char *held = context->strings.at[*bucket - 1];
        if (strncmp(held, bytes, length) == 0 && held[length] == '\0')
            return bucket;
    }
}

double nm_intern(nm_context *context, const char *bytes, size_t length)
{
    nm_require_host(context);
    if ((uint32_t)context->strings.count >= context->string_mask / 2) {
        const uint32_t size = context->string_mask ? 4 * (context->string_mask + 1) : 256;
        int32_t *buckets = nm_alloc(context, size, sizeof *buckets);
        nm_release(context, context->string_buckets);
        context->string_buckets = buckets;
        context->string_mask = size - 1;
        for (int32_t i = 0; i < context->strings.count; i++)
            *bucket_of(context, context->strings.at[i], strlen(context->strings.at[i])) = i + 1;
    }
    int32_t *bucket = bucket_of(context, bytes, length);
    if (!*bucket) {
        NM_PUSH(context, context->strings, nm_keep_string(context, bytes, length));
        *bucket = context->strings.count;
    }
    const uint64_t bits = NM_STRING_TAG << 32 | (uint64_t)(*bucket - 1);
    double atom;
    memcpy(&atom, &bits, sizeof atom);
    return atom;
}

void nm_spell_atom(nm_context *context, nm_text *text, double atom)
{
    if (!nm_is_string(atom)) {
        char number[NM_NUMBER_TEXT];
        nm_text_bytes(context, text, number, (size_t)nm_format_number(atom, number));
        return;
    }
    nm_text_add(context, text, "'");
    for (const char *rest = nm_string(context, atom); *rest;) {
        const size_t plain = strcspn(rest, "'");
        nm_text_bytes(context, text, rest, plain);
        rest += plain;
        if (*rest) {
            nm_text_add(context, text, "''");
            rest++;
        }
    }
    nm_text_add(context, text, "'");
}

static bool needs_quotes(const char *string)
{
    double number;
    if (!*string || strcmp(string, ".") == 0 || nm_parse_number(string, strlen(string), &number))
        return true;
    for (const unsigned char *c = (const unsigned char *)string; *c; c++)
        if (*c < 0x80 && !isalnum(*c) && !strchr("_.+-", *c))
            return true;
    return false;
}

void nm_spell_bare(nm_context *context, nm_text *text, double atom)
{
    if (nm_is_string(atom) && !needs_quotes(nm_string(context, atom)))
        nm_text_add(context, text, nm_string(context, atom));
    else
        nm_spell_atom(context, text, atom);
}

static void spell_list(nm_context *context, nm_text *text, const double *key, int dimen, const char *brackets)
{
    for (int i = 0; i < dimen; i++) {
        nm_text_bytes(context, text, i ? "," : brackets, 1);
        nm_spell_atom(context, text, key[i]);
    }
    nm_text_bytes(context, text, brackets + 1, dimen > 0);
}

void nm_spell_name(nm_context *context, nm_text *text, const char *name, const double *key, int dimen)
{
    nm_text_add(context, text, name);
    spell_list(context, text, key, dimen, "[]");
}

void nm_spell_member(nm_context *context, nm_text *text, const double *key, int dimen)
{
    if (dimen == 1)
        nm_spell_atom(context, text, key[0]);
    else
        spell_list(context, text, key, dimen, "()");
}

const char *nm_atom_text(nm_context *context, double atom)
{
    return nm_member_text(context, &atom, 1);
}

const char *nm_name_text(nm_context *context, const char *name, const double *key, int dimen)
{
    nm_text text = {0};
    nm_spell_name(context, &text, name, key, dimen);
    return text.data;
}

const char *nm_member_text(nm_context *context, const double *key, int dimen)
{
    nm_text text = {0};
    nm_spell_member(context, &text, key, dimen);
    return text.data;
}
