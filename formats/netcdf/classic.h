/* The netCDF library trusts the header of a classic file. A damaged one makes it overrun its buffers or ask for all
 * memory, and it gives zeros for data that the file has lost. So the header is checked before the library sees it. */
#ifndef GIEM_FORMATS_NETCDF_CLASSIC_H
#define GIEM_FORMATS_NETCDF_CLASSIC_H

/* Refuses a classic file that is damaged or cut short. Passes a file of any other format. */
void giem_check_classic(const char *path);

#endif
