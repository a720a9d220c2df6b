/* PETSc's solvers for variational inequalities on a square .nl file, for the benchmark:
 *     petsc STUB TOLERANCE [PETSc's options] */
#include "tests/peers/answer.h"

#include <petscsnes.h>
#undef I /* of complex.h */
#define NO_STDIO1
#include <asl.h>

typedef struct {
    ASL *asl;
    int *position; /* of each row in F: the variable that it is paired with */
    real *rows, *slopes;
} problem;

static PetscErrorCode residuals(SNES solver, Vec point, Vec result, void *self)
{
    const problem *it = self;
    ASL *asl = it->asl;
    const PetscScalar *z;
    PetscScalar *f;
    fint error = 0;
    VecGetArrayRead(point, &z);
    VecGetArray(result, &f);
    conval((real *)z, it->rows, &error);
    /* The reader moves a row's constant into its finite bound. */
    for (int i = 0; i < n_con; i++)
        f[it->position[i]] = it->rows[i] - (isfinite(LUrhs[i]) ? LUrhs[i] : isfinite(Urhsx[i]) ? Urhsx[i] : 0);
    VecRestoreArray(result, &f);
    VecRestoreArrayRead(point, &z);
    return error ? SNESSetFunctionDomainError(solver) : 0;
}

static PetscErrorCode jacobian(SNES solver, Vec point, Mat matrix, Mat same, void *self)
{
    const problem *it = self;
    ASL *asl = it->asl;
    const PetscScalar *z;
    fint error = 0;
    (void)same;
    VecGetArrayRead(point, &z);
    jacval((real *)z, it->slopes, &error);
    VecRestoreArrayRead(point, &z);
    for (int i = 0; i < n_con; i++) {
        MatSetValue(matrix, it->position[i], it->position[i], 0, INSERT_VALUES);
        for (const cgrad *entry = Cgrad[i]; entry; entry = entry->next)
            MatSetValue(matrix, it->position[i], (PetscInt)entry->varno, it->slopes[entry->goff], INSERT_VALUES);
    }
    MatAssemblyBegin(matrix, MAT_FINAL_ASSEMBLY);
    MatAssemblyEnd(matrix, MAT_FINAL_ASSEMBLY);
    return error ? SNESSetJacobianDomainError(solver) : 0;
}

/* Returns the number of entries in each row of the Jacobian. */
static PetscInt *pair_rows(problem *it)
{
    ASL *asl = it->asl;
    PetscInt *lengths = M1zapalloc((size_t)n_var * sizeof *lengths);
    for (int i = 0; i < n_con; i++)
        if (cvar[i])
            lengths[cvar[i] - 1] = 1;
    for (int i = 0, spare = 0; i < n_con; i++) {
        while (!cvar[i] && lengths[spare])
            spare++;
        it->position[i] = cvar[i] ? cvar[i] - 1 : spare;
        lengths[it->position[i]] = 1;
        for (const cgrad *entry = Cgrad[i]; entry; entry = entry->next)
            lengths[it->position[i]]++;
    }
    return lengths;
}

int main(int argc, char **argv)
{
    if (argc < 3 || PetscInitialize(&argc, &argv, NULL, NULL))
        return 2;
    ASL *asl = ASL_alloc(ASL_read_fg);
    FILE *file = jac0dim(argv[1], (fint)strlen(argv[1]));
    const size_t bytes = (size_t)n_var * sizeof(real);
    const double tolerance = strtod(argv[2], NULL);
    problem it = {asl, M1alloc(bytes), M1alloc(bytes), M1alloc((size_t)nzc * sizeof(real))};
    X0 = M1zapalloc(bytes);
    Uvx = M1alloc(bytes);
    Urhsx = M1alloc(bytes);
    cvar = M1zapalloc(bytes);
    fg_read(file, 0);
    for (int j = 0; j < n_var; j++) {
        LUv[j] = fmax(LUv[j], PETSC_NINFINITY);
        Uvx[j] = fmin(Uvx[j], PETSC_INFINITY);
    }
    SNES solver;
    Mat matrix;
    Vec point, residual, lower, upper;
    SNESConvergedReason reason;
    VecCreateSeqWithArray(PETSC_COMM_SELF, 1, n_var, X0, &point);
    VecCreateSeqWithArray(PETSC_COMM_SELF, 1, n_var, LUv, &lower);
    VecCreateSeqWithArray(PETSC_COMM_SELF, 1, n_var, Uvx, &upper);
    VecDuplicate(point, &residual);
    MatCreateSeqAIJ(PETSC_COMM_SELF, n_var, n_var, 0, pair_rows(&it), &matrix);
    SNESCreate(PETSC_COMM_SELF, &solver);
    SNESSetFunction(solver, residual, residuals, &it);
    SNESSetJacobian(solver, matrix, matrix, jacobian, &it);
    SNESSetTolerances(solver, tolerance, 0, 0, 500, 100000);
    SNESSetFromOptions(solver);
    SNESVISetVariableBounds(solver, lower, upper);
    SNESSolve(solver, NULL, point);
    SNESGetConvergedReason(solver, &reason);
    const int status = print_answer(reason == SNES_CONVERGED_FNORM_ABS, 0, n_var, X0);
    PetscFinalize();
    return status;
}
