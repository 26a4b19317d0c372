/* A timer's handler that is installed by a plain signal(), and needs more stack than Go's threads have. */
#include <signal.h>
#include <stdio.h>
#include <sys/time.h>

#include "ipasir.h"

static volatile sig_atomic_t alarms;

static void on_alarm(int number) {
  volatile char room[12000];
  for (size_t i = 0; i < sizeof room; i++) room[i] = (char)number;
  alarms++;
}

static int enough(void *data) {
  (void)data;
  return alarms > 150;
}

int main(void) {
  enum { holes = 14 };
  void *solver = ipasir_init();
  signal(SIGALRM, on_alarm);
  for (int pigeon = 0; pigeon <= holes; pigeon++) {
    for (int hole = 1; hole <= holes; hole++) ipasir_add(solver, pigeon * holes + hole);
    ipasir_add(solver, 0);
    for (int seat = 0; seat < pigeon * holes; seat++) {
      ipasir_add(solver, -(seat + 1));
      ipasir_add(solver, -(pigeon * holes + seat % holes + 1));
      ipasir_add(solver, 0);
    }
  }
  ipasir_set_terminate(solver, NULL, enough);
  setitimer(ITIMER_REAL, &(struct itimerval){{0, 2000}, {0, 2000}}, NULL);
  int status = ipasir_solve(solver);
  printf("%d %s\n", status, ipasir_signature());
}
