#include <stdio.h>
#include <stdlib.h>

char *kept;

void stop(void) { abort(); }

int main(void) {
    kept = malloc(24);
    puts("about to stop");
    stop();
}
