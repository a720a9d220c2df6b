#include "runtime/driver/study/inputs.h"

#include "dsl/diagnostic.h"
#include "dsl/reader.h"

static void load_module(nm_model *model, const normap_module *module)
{
    NM_VECTOR(nm_stored_file) files = {0};
    for (const normap_file *file = module->files; file->name; file++)
        NM_PUSH(&model->context, files, (nm_stored_file){file->name, file->pieces});
    nm_statements statements = nm_read_stored(&model->context, files.at, files.count);
    for (const char *const *setting = module->settings; *setting; setting++)
        nm_statements_add(&statements, nm_read_setting(&model->context, *setting));
    nm_model_load(model, statements);
}

static void load_with_settings(nm_model *model, nm_statements statements, const nm_arguments *arguments)
{
    for (int32_t i = 0; i < arguments->settings.count; i++) {
        nm_statements_add(&statements, nm_read_setting(&model->context, arguments->settings.at[i]));
        statements.last->origin = NM_FROM_USER;
    }
    nm_model_load(model, statements);
    nm_model_lower(model);
}

void nm_inputs_load(nm_inputs *inputs, nm_model *model, const nm_arguments *arguments, nm_origin origin)
{
    nm_context *context = &model->context;
    if (inputs->module)
        load_module(model, inputs->module);
    const int32_t first = context->sources.count;
    const nm_statements statements = nm_read_files(context, arguments->files.at, arguments->files.count, origin);
    inputs->origin = origin;
    if (origin == NM_FROM_MODEL && !statements.first && !context->errors)
        nm_fail(context, (nm_span){0}, "there is no model in '%s': it has no declaration and no command",
                arguments->files.at[0]);
    for (int32_t i = first; i < context->sources.count; i++)
        NM_PUSH(context, inputs->files, context->sources.at[i]);
    load_with_settings(model, statements, arguments);
}

static void credit_to_user(nm_statement *statement)
{
    for (; statement; statement = statement->next) {
        statement->origin = NM_FROM_USER;
        credit_to_user(statement->body);
        credit_to_user(statement->otherwise);
    }
}

void nm_inputs_reload(const nm_inputs *inputs, nm_model *model, const nm_arguments *arguments)
{
    nm_context *context = &model->context;
    nm_stored_file *files = nm_keep(context, (size_t)inputs->files.count, sizeof *files);
    for (int32_t i = 0; i < inputs->files.count; i++) {
        const char **pieces = nm_keep(context, 2, sizeof *pieces);
        pieces[0] = inputs->files.at[i].text;
        files[i] = (nm_stored_file){inputs->files.at[i].name, pieces};
    }
    if (inputs->module)
        load_module(model, inputs->module);
    const nm_statements statements = nm_read_stored(context, files, inputs->files.count);
    if (inputs->origin == NM_FROM_USER)
        credit_to_user(statements.first);
    load_with_settings(model, statements, arguments);
}
