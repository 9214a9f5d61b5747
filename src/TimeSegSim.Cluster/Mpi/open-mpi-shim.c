/* The part of MPICH's binary interface that TimeSegSim reaches through MPI.NET, on top of Open MPI.
 * Only bytes are sent, so a datatype is reduced to its size, which MPICH keeps in bits 8 to 15 of the handle. */
#include <mpi.h>
#include <stdint.h>

#define EXPORT(name, ...) \
    __attribute__((visibility("default"))) int shim_##name(__VA_ARGS__) __asm__("MPI_" #name); \
    int shim_##name(__VA_ARGS__)

enum { MPICH_WORLD = 0x44000000, MPICH_ANY_SOURCE = -2, MPICH_ANY_TAG = -1, MPICH_UNDEFINED = -32766, MPICH_REQUEST_NULL = 0x2c000000 };

typedef struct { int count, cancelled, source, tag, error; } Status;

__attribute__((visibility("default"))) int timesegsim_shim = 1;

static MPI_Comm comm(int handle) { return handle == MPICH_WORLD ? MPI_COMM_WORLD : MPI_COMM_SELF; }
static int size_of(int type) { return type >> 8 & 0xff; }
static int source_of(int source) { return source == MPICH_ANY_SOURCE ? MPI_ANY_SOURCE : source; }
static int tag_of(int tag) { return tag == MPICH_ANY_TAG ? MPI_ANY_TAG : tag; }

static int translate(MPI_Status *from, Status *to) {
    *to = (Status){0, 0, from->MPI_SOURCE, from->MPI_TAG, 0};
    return PMPI_Get_count(from, MPI_BYTE, &to->count);
}

EXPORT(Initialized, int *flag) { return PMPI_Initialized(flag); }
EXPORT(Finalized, int *flag) { return PMPI_Finalized(flag); }
EXPORT(Init_thread, void *argc, void *argv, int wanted, int *given) { return PMPI_Init_thread(0, 0, wanted, given); }
EXPORT(Finalize, void) { return PMPI_Finalize(); }
EXPORT(Abort, int handle, int code) { return PMPI_Abort(comm(handle), code); }
EXPORT(Comm_rank, int handle, int *rank) { return PMPI_Comm_rank(comm(handle), rank); }
EXPORT(Comm_size, int handle, int *size) { return PMPI_Comm_size(comm(handle), size); }
EXPORT(Comm_test_inter, int handle, int *flag) { return PMPI_Comm_test_inter(comm(handle), flag); }
EXPORT(Topo_test, int handle, int *topology) { return *topology = MPICH_UNDEFINED, MPI_SUCCESS; }
EXPORT(Errhandler_set, int handle, int handler) { return PMPI_Comm_set_errhandler(comm(handle), MPI_ERRORS_RETURN); }
EXPORT(Error_class, int code, int *kind) { return PMPI_Error_class(code, kind); }
EXPORT(Error_string, int code, char *text, int *length) { return PMPI_Error_string(code, text, length); }
EXPORT(Type_extent, int type, intptr_t *extent) { return *extent = size_of(type), MPI_SUCCESS; }
EXPORT(Type_contiguous, int count, int type, int *made) { return *made = 0x4c000000 | count * size_of(type) << 8, MPI_SUCCESS; }
EXPORT(Type_commit, int *type) { return MPI_SUCCESS; }
EXPORT(Type_free, int *type) { return MPI_SUCCESS; }
EXPORT(Get_count, Status *status, int type, int *count) { return *count = status->count / size_of(type), MPI_SUCCESS; }

EXPORT(Isend, void *data, int count, int type, int to, int tag, int handle, int *request) {
    MPI_Request sent;
    int error = PMPI_Isend(data, count * size_of(type), MPI_BYTE, to, tag, comm(handle), &sent);
    if (!error) *request = PMPI_Request_c2f(sent);
    return error;
}

EXPORT(Irecv, void *data, int count, int type, int from, int tag, int handle, int *request) {
    MPI_Request awaited;
    int error = PMPI_Irecv(data, count * size_of(type), MPI_BYTE, source_of(from), tag_of(tag), comm(handle), &awaited);
    if (!error) *request = PMPI_Request_c2f(awaited);
    return error;
}

EXPORT(Test_cancelled, Status *status, int *flag) { return *flag = 0, MPI_SUCCESS; }

EXPORT(Test, int *request, int *done, Status *status) {
    MPI_Request sent = PMPI_Request_f2c(*request);
    int error = PMPI_Test(&sent, done, MPI_STATUS_IGNORE);
    *status = (Status){0};
    if (*done) *request = MPICH_REQUEST_NULL;
    return error;
}

EXPORT(Iprobe, int from, int tag, int handle, int *found, Status *status) {
    MPI_Status seen;
    int error = PMPI_Iprobe(source_of(from), tag_of(tag), comm(handle), found, &seen);
    return error || !*found ? error : translate(&seen, status);
}
