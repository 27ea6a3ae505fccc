from collections.abc import Callable
from typing import Any, TypeAlias

# Each function takes its arguments as one dict. See src/arguments.hpp.
_Function: TypeAlias = Callable[[dict[str, Any]], Any]

version: str

def default_threads() -> int: ...
def release_threads() -> None: ...
def stop_calls() -> int: ...
def forget_calls() -> None: ...

class Projector:
    def __init__(self, arguments: dict[str, Any], /) -> None: ...
    def project(self, arguments: dict[str, Any], /) -> Any: ...
    def update(self, arguments: dict[str, Any], /) -> None: ...
    def reset(self) -> None: ...

build_info: _Function
tables: _Function
check_jacobian: _Function
composite: _Function
conflict: _Function
conflict_model: _Function
describe_function: _Function
describe_set: _Function
explain: _Function
feasible: _Function
function_prox: _Function
function_value: _Function
generate_maxfs: _Function
generate_network: _Function
localize: _Function
match_names: _Function
name_further_rows: _Function
maxfs: _Function
minimize: _Function
project: _Function
project_batch: _Function
project_onto: _Function
read_matrix: _Function
read_model: _Function
read_network: _Function
read_positions: _Function
read_problem: _Function
read_vector: _Function
repair_model: _Function
sgp: _Function
to_geodetic: _Function
write_matrix: _Function
write_model: _Function
write_vector: _Function
