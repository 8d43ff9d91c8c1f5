#include "cli/frame/prompt.h"

#include <stdio.h>
#include <string.h>
#include <termios.h>
#include <unistd.h>

bool prompt_secret(const char *question, char *answer, size_t size)
{
    struct termios before;
    if (tcgetattr(STDIN_FILENO, &before) != 0)
        return false;
    struct termios silent = before;
    silent.c_lflag &= ~(tcflag_t)ECHO;
    if (tcsetattr(STDIN_FILENO, TCSANOW, &silent) != 0)
        return false;
    fputs(question, stderr);
    bool answered = fgets(answer, (int)size, stdin) != NULL;
    tcsetattr(STDIN_FILENO, TCSANOW, &before);
    fputc('\n', stderr);
    if (answered)
        answer[strcspn(answer, "\r\n")] = '\0';
    return answered && *answer;
}
