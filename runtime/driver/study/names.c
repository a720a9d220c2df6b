#include "runtime/driver/study/names.h"

#include "dsl/atom.h"
#include "dsl/entity.h"
#include "dsl/scanner.h"

static const char *skip_spaces(const char *at, const char *end)
{
    while (at < end && *at == ' ')
        at++;
    return at;
}

static size_t without_last_spaces(const char *text, size_t length)
{
    while (length && text[length - 1] == ' ')
        length--;
    return length;
}

/* Reads a subscript that starts before `end`, and returns what follows it; or NULL. */
static const char *read_subscript(nm_context *context, const char *first, const char *end, double *atom)
{
    const char *at = first;
    if (*first == '\'' || *first == '"') {
        for (at++; at < end && (*at != *first || (at + 1 < end && at[1] == *first));)
            at += 1 + (*at == *first);
        if (at == end)
            return NULL;
        *atom = nm_unquote(context, first, (size_t)(at + 1 - first));
        return skip_spaces(at + 1, end);
    }
    int32_t whole = 0; /* most subscripts are small whole numbers, which need no general conversion */
    for (; at < end && at - first < 9 && *at >= '0' && *at <= '9'; at++)
        whole = 10 * whole + (*at - '0');
    const char *const after_digits = at;
    while (at < end && *at != ',')
        at++;
    *atom = at == after_digits ? whole : nm_bare_atom(context, first, without_last_spaces(first, (size_t)(at - first)));
    return at > first ? at : NULL;
}

bool nm_parse_name(nm_context *context, const char *text, size_t length, nm_name *name)
{
    const char *at = memchr(text, '[', length), *const end = text + length - (length > 0);
    name->length = without_last_spaces(text, at ? (size_t)(at - text) : length);
    name->dimen = 0;
    if (!name->length || memchr(text, '\0', length) || (at && *end != ']'))
        return false;
    while (at && at < end) {
        if (name->dimen == NM_MAX_DIMEN || (name->dimen && *at != ','))
            return false;
        at = skip_spaces(at + 1, end);
        if (at == end || !(at = read_subscript(context, at, end, &name->key[name->dimen++])))
            return false;
    }
    return true;
}

nm_member nm_member_named(nm_model *model, const char *text, size_t length)
{
    nm_name name;
    if (!nm_parse_name(&model->context, text, length, &name))
        return (nm_member){0};
    nm_symbol *symbol = nm_model_find(model, nm_intern(&model->context, text, name.length));
    if (!symbol || !symbol->reached || symbol->arity != name.dimen || symbol->kind < NM_VARIABLE)
        return (nm_member){0};
    const int64_t position = nm_countable(model, symbol) ? nm_set_find(nm_domain(model, symbol), name.key) : -1;
    return position < 0 ? (nm_member){0} : (nm_member){symbol, (int32_t)position};
}
