# The flat namespace. `__init__.py` loads each name from this list on first use.

from .averages import (
    average_efficiency as average_efficiency,
    outage_probability as outage_probability,
    sample_efficiency as sample_efficiency,
)
from .bounds import (
    DFT_LIMIT as DFT_LIMIT,
    dft_lower_bound as dft_lower_bound,
    ideal_efficiency as ideal_efficiency,
    linear_lower_bound as linear_lower_bound,
    linear_modes_needed as linear_modes_needed,
)
from .channel import (
    Channel as Channel,
    Channels as Channels,
    Link as Link,
    random_channel as random_channel,
    random_channels as random_channels,
    receive as receive,
    tile_phases as tile_phases,
)
from .closed_forms import (
    chirp_integral as chirp_integral,
    closed_form_response as closed_form_response,
    closed_form_response_at as closed_form_response_at,
    dirichlet_sum as dirichlet_sum,
    twist_integral as twist_integral,
)
from .codebooks import Codebook as Codebook, quantize as quantize
from .designs import (
    dft_codebook as dft_codebook,
    linear_codebook as linear_codebook,
    quadratic_codebook as quadratic_codebook,
    quadratic_mode as quadratic_mode,
)
from .efficiency import (
    best_mode as best_mode,
    efficiency_at as efficiency_at,
    efficiency_map as efficiency_map,
    power_efficiency as power_efficiency,
)
from .exact.series import characteristic_function as characteristic_function
from .exact.worst_case import worst_case_efficiency as worst_case_efficiency
from .files.codebooks import (
    load_codebook as load_codebook,
    save_codebook as save_codebook,
)
from .files.controller import (
    controller_commands as controller_commands,
    save_controller_commands as save_controller_commands,
)
from .files.foreign.importing import (
    Reading as Reading,
    import_codebook as import_codebook,
    read_codebook as read_codebook,
)
from .geometry import (
    Direction as Direction,
    Surface as Surface,
    direction_sum as direction_sum,
    random_directions as random_directions,
    steering_vector as steering_vector,
)
from .optimize import (
    LatticeDesign as LatticeDesign,
    lattice_design as lattice_design,
    optimized_codebook as optimized_codebook,
    twisted_codebook as twisted_codebook,
    widened_codebook as widened_codebook,
)
from .optimize.fitted import fitted_codebook as fitted_codebook
from .optimize.recommendation import (
    Recommendation as Recommendation,
    physical_surface as physical_surface,
    recommend as recommend,
)
from .optimize.scorecard import (
    Scorecard as Scorecard,
    Scores as Scores,
    scorecard as scorecard,
)
from .physics.bandwidth import (
    at_frequency as at_frequency,
    band_efficiency as band_efficiency,
    bandwidth_loss_db as bandwidth_loss_db,
)
from .physics.budget import LinkBudget as LinkBudget
from .physics.dipoles import DipoleArray as DipoleArray
from .physics.near_field import (
    cancel_curvature as cancel_curvature,
    near_field_efficiency as near_field_efficiency,
    near_field_loss_db as near_field_loss_db,
    near_field_response as near_field_response,
)
from .physics.training import (
    Estimate as Estimate,
    Training as Training,
    Trials as Trials,
    hierarchical_search as hierarchical_search,
    nested_codebooks as nested_codebooks,
    sound as sound,
    sweep as sweep,
)
from .regions import (
    Region as Region,
    Sector as Sector,
    random_pairs as random_pairs,
    wall_direction as wall_direction,
)
from .responses import (
    axis_efficiencies as axis_efficiencies,
    response as response,
    response_at as response_at,
)
from .states import with_states as with_states
from .units import to_db as to_db

__version__: str
