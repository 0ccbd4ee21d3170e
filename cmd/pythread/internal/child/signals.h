/* What Go's os/signal cannot do. child.go says what each is for. */

int was_ignored(int number);
int start_witness(void);
int witness_saw(int witness, int number);
void stop_witness(int witness);
void die_of(int number);
