/* How the numerical code reports failure: a status, and a sentence kept per thread. */
#ifndef WM_CORE_STATUS_H
#define WM_CORE_STATUS_H

/* WM_OUTRUN is a failure that a shorter time step would mend. */
typedef enum { WM_OK = 0, WM_FAILED, WM_OUTRUN } wm_status;

enum { WM_MESSAGE_SIZE = 1024 };

/* Sets this thread's message. */
void wm_set_message(const char *format, ...) __attribute__((format(printf, 1, 2)));

/* This thread's latest message. */
const char *wm_message(void);

/* Use as `return WM_FAIL("what was wrong", ...)`. */
#define WM_FAIL(...) (wm_set_message(__VA_ARGS__), WM_FAILED)

/* Passes a failure on to the caller. Whatever the function holds must sit in a WM_ARENA. */
#define WM_TRY(call) \
    do { \
        const wm_status wm_tried = (call); \
        if (wm_tried != WM_OK) { \
            return wm_tried; \
        } \
    } while (0)

#endif
