/* IPASIR, the incremental interface of the SAT competitions, as psat provides it.
   See Balyo, Biere, Iser and Sinz, "SAT Race 2015", Artificial Intelligence 2016.

   A literal is a variable's number, from 1 to 2^30, with a sign. Any number of
   solvers may be at work at once, each used by one thread at a time.

   Signals: the library runs threads of the Go runtime, on which a handler must use the
   alternate stack. Install it by sigaction with SA_ONSTACK. ipasir_init and ipasir_solve
   add that flag to the handlers of the usual signals, so a plain signal() before either
   call is safe too, if the signal does not come in between. A handler that installs itself
   again, or one that another thread installs during a call, needs the flag. */
#ifndef PSAT_IPASIR_H
#define PSAT_IPASIR_H

#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Returns "psat-" and the version. */
const char *ipasir_signature(void);

/* Makes a solver, with as many workers as the variable PSAT_JOBS says. */
void *ipasir_init(void);
void ipasir_release(void *solver);

/* Adds a literal to the clause at hand, which 0 ends. */
void ipasir_add(void *solver, int32_t lit_or_zero);

/* Makes a literal true for the next ipasir_solve alone. */
void ipasir_assume(void *solver, int32_t lit);

/* Returns 10 for satisfiable, 20 for unsatisfiable, and 0 if it was terminated.
   It also returns 0, after a line on standard error, for misuse or lack of memory. */
int ipasir_solve(void *solver);

/* After 10: returns lit if that is true in the model, and -lit if not. */
int32_t ipasir_val(void *solver, int32_t lit);

/* After 20: returns 1 if the assumption is among those to blame, and 0 if not. */
int ipasir_failed(void *solver, int32_t lit);

/* Callbacks run on the thread that called ipasir_solve, which gives up once
   terminate returns anything but 0. Learnt clauses end in 0. NULL removes either. */
void ipasir_set_terminate(void *solver, void *data, int (*terminate)(void *data));
void ipasir_set_learn(void *solver, void *data, int max_length, void (*learn)(void *data, int32_t *clause));

#ifdef __cplusplus
}
#endif

#endif
