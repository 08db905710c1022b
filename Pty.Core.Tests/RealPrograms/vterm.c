/* Plays standard input on libvterm's screen of 80 by 24. Prints the cursor, and then a line for each cell that is not blank. */
#include <stdio.h>
#include <vterm.h>

static void print_colour(const VTermColor *colour)
{
    if (VTERM_COLOR_IS_DEFAULT_FG(colour) || VTERM_COLOR_IS_DEFAULT_BG(colour))
        printf(" default");
    else if (VTERM_COLOR_IS_INDEXED(colour))
        printf(" index %d", colour->indexed.idx);
    else
        printf(" #%02x%02x%02x", colour->rgb.red, colour->rgb.green, colour->rgb.blue);
}

int main(void)
{
    VTerm *terminal = vterm_new(24, 80);
    vterm_set_utf8(terminal, 1);
    VTermScreen *screen = vterm_obtain_screen(terminal);
    vterm_screen_enable_altscreen(screen, 1);
    vterm_screen_reset(screen, 1);

    static char bytes[1 << 22];
    vterm_input_write(terminal, bytes, fread(bytes, 1, sizeof bytes, stdin));

    VTermPos at;
    vterm_state_get_cursorpos(vterm_obtain_state(terminal), &at);
    printf("%d,%d\n", at.col, at.row);
    for (at.row = 0; at.row < 24; at.row++) {
        for (at.col = 0; at.col < 80; at.col++) {
            VTermScreenCell cell;
            vterm_screen_get_cell(screen, at, &cell);
            if (cell.chars[0] <= ' ' || cell.chars[0] == UINT32_MAX)
                continue;
            printf("%d,%d %x %d%d%d", at.col, at.row, cell.chars[0], cell.attrs.bold, cell.attrs.underline != 0, cell.attrs.reverse);
            print_colour(&cell.fg);
            print_colour(&cell.bg);
            printf("\n");
        }
    }
    return 0;
}
