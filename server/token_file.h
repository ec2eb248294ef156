#include "server/access/token_file.h"
