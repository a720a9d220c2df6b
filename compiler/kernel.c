#include "compiler/kernel.h"

#include "compiler/c_text.h"
#include "compiler/differentiate.h"
#include "dsl/diagnostic.h"

#include <string.h>

enum { LONGEST_INLINE = 6, NAME_LENGTH = 24 }; /* operations in one statement; characters */

/* They agree with nm_apply. */
static const struct {
    int op;
    const char *name, *body;
} helpers[] = {
    {NM_OP_TIMES, "times", "    return a == 0 ? 0 : a * b; /* b may be undefined in a branch that is not taken */\n"},
    {NM_OP_MIN, "smaller", "    return a <= b || isnan(a) ? a : b;\n"},
    {NM_OP_MAX, "larger", "    return a >= b || isnan(a) ? a : b;\n"},
    {NM_OP_LESS, "excess", "    return a < b ? 0 : a - b;\n"},
    {NM_OP_IDIV, "quotient", "    return trunc(a / b);\n"},
    {NM_OP_TRUNC_TO, "trunc_to",
     "    const double unit = pow(10, fmin(fabs(trunc(b)), 308)), up = b < 0 ? 1 : unit, down = b < 0 ? unit : 1;\n"
     "    const double nearest = round(a * up / down);\n"
     "    if (!(fabs(nearest) < 0x1p53) || isnan(b))\n        return isnan(b) ? b : a;\n"
     "    return (fabs(nearest * down / up) > fabs(a) ? nearest - copysign(1, a) : nearest) * down / up;\n"},
    {NM_OP_ROUND_TO, "round_to",
     "    char text[700];\n    const double scale = pow(10, fmin(-trunc(b), 308));\n    if (isnan(b))\n        return b;\n"
     "    if (b < 1 || b > 340 || !isfinite(a))\n        return b < 1 ? round(a / scale) * scale : a;\n"
     "    snprintf(text, sizeof text, \"%.*f\", (int)b, a);\n    return strtod(text, 0);\n"},
    {NM_OP_PRECISION, "round_to_digits",
     "    char text[40];\n    if (!(b >= 1 && b < 17))\n        return a;\n"
     "    snprintf(text, sizeof text, \"%.*g\", (int)b, a);\n    return strtod(text, 0);\n"},
};

enum { HELPER_COUNT = sizeof helpers / sizeof *helpers };

void nm_emit_helpers(nm_context *context, unsigned used, nm_text *out)
{
    if (used >> (HELPER_COUNT - 2))
        nm_text_add(context, out, "#include <stdio.h>\n#include <stdlib.h>\n\n");
    for (int k = 0; k < HELPER_COUNT; k++)
        if (used >> k & 1)
            nm_text_format(context, out, "static double %s(double a, double b)\n{\n%s}\n\n", helpers[k].name,
                           helpers[k].body);
}

typedef struct {
    nm_context *context;
    const nm_shape *shape;
    nm_graph graph;
    const char *inputs[NM_MAX_INPUTS], *data[NM_MAX_STEPS];
    nm_text *out;
    unsigned *helpers;
    int *uses, *temporary; /* by node, within the function at hand; the latter counts from 1 */
} emitter;

/* C's levels, loosest first. */
enum { CHOICE, SUM, PRODUCT, SIGN, ATOM };

static void put(const emitter *to, const char *text)
{
    nm_text_add(to->context, to->out, text);
}

static void put_node(const emitter *to, int number, int level);

/* The node as a truth value. */
static void put_test(const emitter *to, int number, bool bracketed)
{
    const nm_node node = nm_graph_node(&to->graph, number);
    const bool logical = !to->temporary[number] && node.op >= NM_OP_LT && node.op <= NM_OP_OR;
    put(to, bracketed ? "(" : "");
    if (!logical) {
        put_node(to, number, SUM);
        put(to, " != 0");
    } else if (node.op == NM_OP_NOT) {
        put(to, "!");
        put_test(to, node.args[0], true);
    } else if (node.op == NM_OP_AND || node.op == NM_OP_OR) {
        put_test(to, node.args[0], true);
        put(to, node.op == NM_OP_AND ? " && " : " || ");
        put_test(to, node.args[1], true);
    } else {
        put_node(to, node.args[0], SUM);
        nm_text_format(to->context, to->out, " %s ", nm_operator_of((nm_op)node.op)->name);
        put_node(to, node.args[1], SUM);
    }
    put(to, bracketed ? ")" : "");
}

static void put_call(const emitter *to, nm_node node)
{
    int k = 0;
    while (k < HELPER_COUNT && helpers[k].op != node.op)
        k++;
    *to->helpers |= k < HELPER_COUNT ? 1U << k : 0;
    put(to, k < HELPER_COUNT       ? helpers[k].name
            : node.op == NM_OP_POW ? "pow"
            : node.op == NM_OP_MOD ? "fmod"
            : node.op == NM_OP_ABS ? "fabs"
                                   : nm_operator_of((nm_op)node.op)->name);
    for (int i = 0; i < 2 && node.args[i] >= 0; i++) {
        put(to, i ? ", " : "(");
        put_node(to, node.args[i], CHOICE);
    }
    put(to, ")");
}

static int level_of(nm_node node)
{
    if (node.op == NM_OP_NEG || (node.op == NM_OP_CONSTANT && node.value < 0))
        return SIGN;
    if (node.op <= NM_OP_DIV)
        return node.op <= NM_OP_SUB ? SUM : PRODUCT;
    return node.op >= NM_OP_LT && node.op <= NM_OP_SELECT ? CHOICE : ATOM;
}

static void put_operation(const emitter *to, int number)
{
    const nm_node node = nm_graph_node(&to->graph, number);
    if (node.op == NM_OP_CONSTANT) {
        nm_c_number(to->context, to->out, node.value);
    } else if (node.args[0] < 0) {
        put(to, node.op == NM_OP_WEIGHT  ? "weight"
                : node.op == NM_OP_INPUT ? to->inputs[(int)node.value]
                                         : to->data[(int)node.value]);
    } else if (node.op == NM_OP_NEG) {
        put(to, "-");
        put_node(to, node.args[0], ATOM);
    } else if (node.op <= NM_OP_DIV) {
        put_node(to, node.args[0], level_of(node));
        nm_text_format(to->context, to->out, " %s ", nm_operator_of((nm_op)node.op)->name);
        put_node(to, node.args[1], level_of(node) + 1);
    } else if (node.op == NM_OP_SELECT) {
        put_test(to, node.args[0], false);
        put(to, " ? ");
        put_node(to, node.args[1], SUM);
        put(to, " : ");
        put_node(to, node.args[2], SUM);
    } else if (level_of(node) == CHOICE) {
        put_test(to, number, false);
        put(to, " ? 1.0 : 0.0");
    } else {
        put_call(to, node);
    }
}

/* The node's value, in brackets if it binds more loosely than `level`. */
static void put_node(const emitter *to, int number, int level)
{
    if (to->temporary[number]) {
        nm_text_format(to->context, to->out, "t%d", to->temporary[number]);
        return;
    }
    const bool bracketed = level_of(nm_graph_node(&to->graph, number)) < level;
    put(to, bracketed ? "(" : "");
    put_operation(to, number);
    put(to, bracketed ? ")" : "");
}

/* Declares the leaves that the roots use, then the shared and the long subexpressions. */
static void put_preparation(const emitter *to, const int *roots, int count)
{
    const int size = nm_graph_size(&to->graph);
    int *length = nm_alloc(to->context, (size_t)size, sizeof *length), temporaries = 0;
    memset(to->uses, 0, (size_t)size * sizeof *to->uses);
    memset(to->temporary, 0, (size_t)size * sizeof *to->temporary);
    for (int k = 0; k < count; k++)
        to->uses[roots[k]]++;
    for (int number = size - 1; number >= 0; number--) {
        const nm_node node = nm_graph_node(&to->graph, number);
        for (int k = 0; k < 3 && node.args[k] >= 0 && to->uses[number]; k++)
            to->uses[node.args[k]]++;
    }
    for (int number = 0; number < size; number++) {
        const nm_node node = nm_graph_node(&to->graph, number);
        if (to->uses[number] && node.op == NM_OP_INPUT)
            nm_text_format(to->context, to->out, "        const double %s = value[slot[%d]];\n",
                           to->inputs[(int)node.value], (int)node.value + 1);
        if (to->uses[number] && node.op == NM_OP_DATUM)
            nm_text_format(to->context, to->out, "        const double %s = data[%d];\n", to->data[(int)node.value],
                           (int)node.value + 1);
    }
    for (int number = 0; number < size; number++) {
        const nm_node node = nm_graph_node(&to->graph, number);
        for (int k = 0; k < 3 && node.args[k] >= 0; k++)
            length[number] += length[node.args[k]] + (k == 0);
        if (!length[number] || !to->uses[number] || (to->uses[number] == 1 && length[number] <= LONGEST_INLINE))
            continue;
        nm_text_format(to->context, to->out, "        const double t%d = ", ++temporaries);
        put_operation(to, number);
        put(to, ";\n");
        to->temporary[number] = temporaries;
        length[number] = 0;
    }
    nm_release(to->context, length);
}

static void put_loop(const emitter *to, const char *name, const char *signature, const char *places, int place_count)
{
    const int slots = to->shape->input_count + 1, data = to->shape->datum_count + 1;
    nm_text_format(to->context, to->out,
                   "static void %s_%s\n{\n    const int *slot = terms->slots;\n    const double *data = terms->data;\n",
                   name, signature);
    if (places)
        nm_text_format(to->context, to->out, "    const int *place = terms->%s;\n", places);
    nm_text_format(to->context, to->out, "    for (int k = terms->count; k > 0; k--, slot += %d, data += %d", slots,
                   data);
    if (places)
        nm_text_format(to->context, to->out, ", place += %d", place_count);
    put(to, ") {\n");
}

static void put_addition(const emitter *to, const char *target, int index, int root)
{
    const nm_node node = nm_graph_node(&to->graph, root);
    const bool negative = node.op == NM_OP_NEG && !to->temporary[root];
    nm_text_format(to->context, to->out, "        %s[%d]] %c= ", target, index, negative ? '-' : '+');
    put_node(to, negative ? node.args[0] : root, CHOICE);
    put(to, ";");
}

static void put_first(const emitter *to, const char *name, const nm_derivatives *of, int inputs)
{
    int roots[1 + NM_MAX_INPUTS] = {of->value};
    memcpy(roots + 1, of->gradient, (size_t)inputs * sizeof *roots);
    put_loop(to, name,
             inputs ? "first(const normap_terms *terms, double *value, double *partial)"
                    : "value(const normap_terms *terms, double *value)",
             inputs ? "partials" : NULL, inputs);
    put(to, "        const double weight = data[0];\n");
    put(to, nm_graph_is(&to->graph, of->value, 0) ? "        (void)weight;\n" : "");
    put_preparation(to, roots, 1 + inputs);
    put_addition(to, "value[slot", 0, of->value);
    for (int i = 0; i < inputs; i++) {
        put(to, "\n");
        put_addition(to, "partial[place", i, of->gradient[i]);
        nm_text_format(to->context, to->out, " /* by %s */", to->inputs[i]);
    }
    put(to, "\n    }\n}\n\n");
}

static void put_second(const emitter *to, const char *name, const nm_derivatives *of)
{
    const nm_shape *shape = to->shape;
    put_loop(to, name, "second(const normap_terms *terms, const double *value, const double *adjoint, double *hessian)",
             "pairs", shape->pair_count);
    put(to,
        "        const double weight = adjoint[slot[0]] * data[0];\n        if (weight == 0)\n            continue;\n");
    const size_t before = to->out->length;
    put_preparation(to, of->hessian, shape->pair_count);
    put(to, strstr(to->out->data + before, "= value[") ? "" : "        (void)value;\n");
    for (int i = 0, pair = 0; i < shape->input_count; i++) {
        for (int j = 0; j <= i; j++) {
            if (!(shape->curved[i] >> j & 1))
                continue;
            put_addition(to, "hessian[place", pair, of->hessian[pair]);
            nm_text_format(to->context, to->out, " /* by %s and %s */\n", to->inputs[i], to->inputs[j]);
            pair++;
        }
    }
    put(to, "    }\n}\n\n");
}

/* Names from the model's text, such as v_price_j, with a number wherever two would be alike. */
static void choose_names(nm_context *context, const char *letter, const nm_expr *const *exprs, int count,
                         const char **names)
{
    for (int k = 0; k < count; k++) {
        nm_text name = {0};
        const nm_expr *expr = exprs[k]; /* NULL for the pair that prod, min and max fold by */
        nm_text_add(context, &name, letter);
        if (expr && expr->kind != NM_LITERAL)
            nm_c_identifier(context, &name, nm_excerpt(context, expr->span, 2 * (size_t)NAME_LENGTH), NAME_LENGTH);
        for (int other = -1; other < k; other++) {
            if (other < 0 ? name.length == strlen(letter) : strcmp(names[other], name.data) == 0) {
                nm_text_format(context, &name, "%s%d", other < 0 ? "" : "_", k);
                other = -1;
            }
        }
        names[k] = name.data;
    }
}

static void put_citation(const emitter *to)
{
    const nm_shape *shape = to->shape;
    const nm_place place = nm_locate(to->context, shape->term->span);
    nm_text text = {0};
    nm_text_format(to->context, &text, "%s:%d, %s: %s", nm_base_name(place.file), place.line, shape->owner->name,
                   nm_excerpt(to->context, shape->term->span, 120));
    if (shape->uses > 1)
        nm_text_format(to->context, &text, ", and %d more of this shape", shape->uses - 1);
    put(to, "/* ");
    nm_c_comment(to->context, to->out, text.data);
    put(to, " */\n");
    nm_release(to->context, text.data);
}

void nm_emit_kernel(nm_context *context, const nm_shape *shape, const char *name, bool second, nm_text *out,
                    unsigned *used_helpers)
{
    emitter to = {
        .context = context, .shape = shape, .graph = nm_graph_open(context), .out = out, .helpers = used_helpers};
    nm_derivatives derivatives;
    nm_differentiate(&to.graph, shape, second, &derivatives);
    to.uses = nm_alloc(context, (size_t)nm_graph_size(&to.graph), sizeof *to.uses);
    to.temporary = nm_alloc(context, (size_t)nm_graph_size(&to.graph), sizeof *to.temporary);
    choose_names(context, "v_", shape->inputs, shape->input_count, to.inputs);
    choose_names(context, "p_", shape->data, shape->datum_count, to.data);
    put_citation(&to);
    put_first(&to, name, &derivatives, 0);
    put_first(&to, name, &derivatives, shape->input_count);
    if (second)
        put_second(&to, name, &derivatives);
    nm_release(context, to.uses);
    nm_release(context, to.temporary);
    nm_graph_close(&to.graph);
}
