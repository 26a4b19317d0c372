#include "ipasir.h"

#include <signal.h>
#include <stdlib.h>

#include "_cgo_export.h"

/* A signal may come while a thread is on one of Go's small stacks, which the handler would
   overrun. So each that the program has installed is moved to the alternate stack, as Go does
   with those that it finds at its start. */
static void protect_handlers(void) {
#ifdef SA_ONSTACK
  static const int signals[] = {SIGHUP,  SIGINT,  SIGQUIT, SIGUSR1, SIGUSR2,   SIGPIPE, SIGALRM,
                                SIGTERM, SIGCHLD, SIGXCPU, SIGXFSZ, SIGVTALRM, SIGPROF, SIGWINCH};
  for (size_t i = 0; i < sizeof signals / sizeof *signals; i++) {
    struct sigaction action;
    if (sigaction(signals[i], NULL, &action) || action.sa_flags & SA_ONSTACK) continue;
    if (action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN) continue;
    action.sa_flags |= SA_ONSTACK;
    sigaction(signals[i], &action, NULL);
  }
#endif
}

const char *ipasir_signature(void) {
  protect_handlers();
  return psatSignature();
}

void *ipasir_init(void) {
  protect_handlers();
  struct state *s = calloc(1, sizeof *s);
  if (s) psatInit(s);
  return s;
}

void ipasir_release(void *solver) {
  struct state *s = solver;
  if (!s) return;
  protect_handlers();
  psatRelease(s);
  free(s->added.at);
  free(s->assumed.at);
  free(s->marks);
  free(s);
}

static void push(struct state *s, struct literals *list, int32_t lit) {
  if (list->size == list->room) {
    size_t room = list->room ? 2 * list->room : 64;
    int32_t *at = realloc(list->at, room * sizeof *at);
    if (!at) {
      s->out_of_memory = 1;
      return;
    }
    list->at = at;
    list->room = room;
  }
  list->at[list->size++] = lit;
}

void ipasir_add(void *solver, int32_t lit_or_zero) {
  struct state *s = solver;
  push(s, &s->added, lit_or_zero);
}

void ipasir_assume(void *solver, int32_t lit) {
  struct state *s = solver;
  push(s, &s->assumed, lit);
}

int ipasir_solve(void *solver) {
  struct state *s = solver;
  protect_handlers();
  s->status = psatSolve(s);
  s->assumed.size = 0;
  if (s->added.room > 1 << 20 && !s->added.size) { /* a large formula need not be held twice */
    free(s->added.at);
    s->added = (struct literals){0};
  }
  return s->status;
}

static int mark_of(struct state *s, int32_t lit) {
  size_t variable = llabs(lit);
  return variable < s->marked ? s->marks[variable] : 0;
}

int32_t ipasir_val(void *solver, int32_t lit) {
  struct state *s = solver;
  if (s->status != 10 || lit == INT32_MIN) return 0;
  return mark_of(s, lit) == (lit > 0) ? lit : -lit;
}

int ipasir_failed(void *solver, int32_t lit) {
  struct state *s = solver;
  return s->status == 20 && mark_of(s, lit) & (lit > 0 ? 1 : 2);
}

void ipasir_set_terminate(void *solver, void *data, int (*terminate)(void *)) {
  struct state *s = solver;
  s->terminate_data = data;
  s->terminate = terminate;
}

void ipasir_set_learn(void *solver, void *data, int max_length, void (*learn)(void *, int32_t *)) {
  struct state *s = solver;
  s->learn_data = data;
  s->max_length = max_length;
  s->learn = learn;
}

/* Makes so many marks, all 0, and returns whether it could. */
int psat_reserve_marks(struct state *s, size_t count) {
  free(s->marks);
  s->marks = calloc(count, 1);
  s->marked = s->marks ? count : 0;
  return s->marks != NULL;
}

int psat_should_terminate(struct state *s) { return s->terminate && s->terminate(s->terminate_data); }

void psat_pass_learnt(struct state *s, int32_t *clause) {
  if (s->learn) s->learn(s->learn_data, clause);
}
